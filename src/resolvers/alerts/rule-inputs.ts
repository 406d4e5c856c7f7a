import { Field, Float, InputType, Int } from 'type-graphql';
import type {
  AlertBaseline,
  AlertCondition,
  AlertMetric,
  AlertRule,
  DriftRule,
  JobFailureRule,
  MetricRule,
  SampleRatioRule,
  SilenceRule,
} from '../../entities/alert-rule.js';
import type { PlayerFilter } from '../../entities/condition.js';
import { enumType } from '../common/enums.js';
import { PlayerFilterType } from '../common/player-filter.js';

const MetricEnum = enumType<AlertMetric>(
  'AlertMetric',
  'A daily metric that an alert can watch. Each is defined as in `Game.kpis` or `Game.retention`.',
  {
    ACTIVE_PLAYERS: 'The number of players who were active on the day.',
    NEW_PLAYERS: 'The number of players who were new on the day.',
    WAU: 'The number of players who were active in the 7 days that end on the day.',
    MAU: 'The number of players who were active in the 30 days that end on the day.',
    STICKINESS: "The day's active players divided by MAU, from 0 to 1.",
    SESSIONS: "The number of the day's sessions.",
    MEAN_SESSION_SECONDS: "The mean length of the day's sessions, in seconds.",
    PAYERS: 'The number of players who paid on the day.',
    CONVERSION: "The fraction of the day's active players who paid, from 0 to 1.",
    REVENUE: "The day's revenue, in one currency.",
    ARPDAU: "The day's revenue for each active player, in one currency.",
    RETENTION:
      'The fraction of the players who started `retentionDay` days earlier who were active on the day, from 0 to 1.',
  },
);

const ConditionEnum = enumType<AlertCondition>('AlertCondition', "What makes a day's value a breach.", {
  ABOVE: 'The value is greater than `threshold`.',
  BELOW: 'The value is less than `threshold`.',
  RISES: 'The value has risen from the baseline by the fraction `threshold`, or more.',
  FALLS: 'The value has fallen from the baseline by the fraction `threshold`, or more.',
  UNUSUAL: 'The value is outside its usual range for that weekday. This takes 28 days of history.',
});

const BaselineEnum = enumType<AlertBaseline>('AlertBaseline', 'The day that a change is measured from.', {
  PREVIOUS_DAY: 'The day before.',
  PREVIOUS_WEEK: 'The same weekday, a week before.',
});

@InputType('MetricRule', { description: 'Tests a KPI or a retention rate, once for each day that is over.' })
class MetricRuleInput implements MetricRule {
  @Field(() => MetricEnum, { description: 'The metric to watch.' })
  metric!: AlertMetric;

  @Field(() => Int, {
    nullable: true,
    description: 'The offset for `RETENTION`, from 1 to 365: 7 is D7. Leave it out for other metrics.',
  })
  retentionDay?: number | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The currency of `REVENUE` or `ARPDAU`, such as `USD`. If left out, it is the game's reporting currency, or else its only one.",
  })
  currency?: string | null;

  @Field(() => PlayerFilterType, {
    nullable: true,
    description: 'Only players who match this filter are counted. If left out, all are.',
  })
  where?: PlayerFilter | null;

  @Field(() => ConditionEnum, { description: 'When the alert fires.' })
  condition!: AlertCondition;

  @Field(() => Float, {
    nullable: true,
    description:
      'A value of the metric for `ABOVE` and `BELOW`. For `RISES` and `FALLS` it is a fraction, so 0.25 is 25%. `UNUSUAL` takes none.',
  })
  threshold?: number | null;

  @Field(() => BaselineEnum, { description: 'The day that `RISES` and `FALLS` compare with.' })
  baseline: AlertBaseline = 'PREVIOUS_WEEK';

  @Field(() => Int, {
    description: "How many hours after a day's end to wait for its late events, from 0 to 72.",
  })
  delayHours = 1;
}

@InputType('SilenceRule', { description: 'Fires when events stop. It is checked every minute.' })
class SilenceRuleInput implements SilenceRule {
  @Field(() => Int, {
    description: "The alert fires when the latest event's time is this many minutes ago, from 1 to 43,200.",
  })
  minutes!: number;

  @Field(() => String, {
    nullable: true,
    description: 'The name of the event to watch. If left out, any event or battle counts.',
  })
  event?: string | null;
}

@InputType('JobFailureRule', {
  description: 'Fires when a job fails, until a later one of its kind succeeds. It is checked every minute.',
})
class JobFailureRuleInput implements JobFailureRule {
  @Field(() => String, {
    nullable: true,
    description: 'The `Job.name` to watch, such as `export`. If left out, all are watched.',
  })
  job?: string | null;
}

@InputType('DriftRule', {
  description: "Fires when a model's champion no longer fits the players. It is checked every hour.",
})
class DriftRuleInput implements DriftRule {
  @Field(() => String, {
    nullable: true,
    description: 'The name of a segmentation or a propensity model. If left out, all are watched.',
  })
  model?: string | null;

  @Field(() => Float, {
    description:
      "The highest population stability index allowed for any feature in a segmentation's `drift`.",
  })
  maxPsi = 0.25;

  @Field(() => Float, {
    description:
      "How far the AUC of a propensity model's latest evaluated scoring may be below its AUC at training.",
  })
  maxAucDrop = 0.05;
}

@InputType('SampleRatioRule', {
  description:
    "Fires when the sizes of a running experiment's variants don't fit their weights. It is checked every hour.",
})
class SampleRatioRuleInput implements SampleRatioRule {
  @Field(() => String, {
    nullable: true,
    description: "The experiment's key. If left out, all running experiments are watched.",
  })
  experiment?: string | null;

  @Field(() => Float, { description: 'The alert fires when `sampleRatioPValue` is below this.' })
  alpha = 0.001;
}

@InputType('AlertRule', { description: 'What an alert watches. Give exactly one field.' })
export class AlertRuleInput implements AlertRule {
  @Field(() => MetricRuleInput, {
    nullable: true,
    description: 'A KPI or a retention rate.',
  })
  metric?: MetricRule | null;

  @Field(() => SilenceRuleInput, {
    nullable: true,
    description: 'Events that stop arriving.',
  })
  silence?: SilenceRule | null;

  @Field(() => JobFailureRuleInput, {
    nullable: true,
    description: 'Jobs that fail.',
  })
  jobFailure?: JobFailureRule | null;

  @Field(() => DriftRuleInput, {
    nullable: true,
    description: 'Models that drift.',
  })
  drift?: DriftRule | null;

  @Field(() => SampleRatioRuleInput, {
    nullable: true,
    description: 'Experiments whose split is off.',
  })
  sampleRatio?: SampleRatioRule | null;
}
