import type { Input } from '../../api.js';
import { describeClause } from '../../filters/filters.js';
import { counted } from '../../format.js';
import type { Game } from '../../page.js';

export type Rule = Input<'AlertRule'>;
export type MetricRule = Input<'MetricRule'>;
type Metric = Input<'AlertMetric'>;

export const METRICS: Record<Metric, string> = {
  ACTIVE_PLAYERS: 'Active players',
  NEW_PLAYERS: 'New players',
  RETENTION: 'Retention',
  REVENUE: 'Revenue',
  PAYERS: 'Payers',
  CONVERSION: 'Conversion',
  ARPDAU: 'ARPDAU',
  SESSIONS: 'Sessions',
  MEAN_SESSION_SECONDS: 'Mean session length (seconds)',
  WAU: 'WAU',
  MAU: 'MAU',
  STICKINESS: 'Stickiness',
};

export const CONDITIONS: Record<Input<'AlertCondition'>, string> = {
  UNUSUAL: 'is unusual for its weekday',
  FALLS: 'falls by',
  RISES: 'rises by',
  BELOW: 'is below',
  ABOVE: 'is above',
};

export const BASELINES: Record<Input<'AlertBaseline'>, string> = {
  PREVIOUS_WEEK: 'the same day last week',
  PREVIOUS_DAY: 'the day before',
};

export function isChange(condition: MetricRule['condition']): boolean {
  return condition === 'FALLS' || condition === 'RISES';
}

/** Whether a rule's threshold is a fraction in the API, which people type and read as a percentage. */
export function isPercentage({ metric, condition }: Pick<MetricRule, 'metric' | 'condition'>): boolean {
  return isChange(condition) || ['RETENTION', 'CONVERSION', 'STICKINESS'].includes(metric);
}

/** A rule's threshold as it is typed: 7 for the fraction 0.07, without the rounding error of the multiplication. */
export function typedThreshold(rule: MetricRule): number | undefined {
  if (rule.threshold == null) return undefined;
  return isPercentage(rule) ? Number((rule.threshold * 100).toPrecision(12)) : rule.threshold;
}

/** Says in words when a rule fires. */
export function describeRule({ metric, silence, jobFailure, drift, sampleRatio }: Rule, game: Game): string {
  if (metric) return describeMetricRule(metric, game);
  if (silence)
    return `No ${silence.event == null ? '' : `${silence.event} `}event for ${counted(silence.minutes, 'minute')}`;
  if (jobFailure) return jobFailure.job == null ? 'Any job fails' : `The ${jobFailure.job} job fails`;
  if (drift) return drift.model == null ? 'Any model drifts' : `The model ${drift.model} drifts`;
  return `The split of ${sampleRatio?.experiment ?? 'any running experiment'} is off`;
}

function describeMetricRule(rule: MetricRule, game: Game): string {
  const { metric, retentionDay, currency, condition, baseline, where } = rule;
  const threshold = typedThreshold(rule)?.toLocaleString('en', { maximumFractionDigits: 6 });
  return [
    metric === 'RETENTION' ? `D${retentionDay!} retention` : METRICS[metric],
    currency && `in ${currency}`,
    CONDITIONS[condition],
    threshold && `${threshold}${isPercentage(rule) ? '%' : ''}`,
    isChange(condition) && `from ${BASELINES[baseline ?? 'PREVIOUS_WEEK']}`,
    where && `(${describeClause(where, game)})`,
  ]
    .filter(Boolean)
    .join(' ');
}
