import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { CurveModel } from '../../analytics/forecasts/curves.js';
import type { DateRange } from '../../entities/condition.js';
import { DEFAULT_FORECAST_OFFSETS, type ForecastQuestion } from '../../reports/forecasts/question.js';
import { enumType } from '../common/enums.js';
import { DateRangeInput } from '../common/filters.js';
import { AudienceInput } from '../common/player-filter.js';
import { DateScalar, DateTime } from '../common/scalars.js';
import { ReportType, SeriesType } from '../common/series.js';
import { TAKEN_REVENUE } from '../money/revenue-types.js';
import { RevenueSettingType } from '../money/setting-types.js';
import { Interval } from '../retention/types.js';

@InputType({
  description:
    'What to forecast. Cohorts are pooled. Only what happened up to day `observedDays` of each player is used, if that is given.',
})
export class ForecastInput extends AudienceInput implements ForecastQuestion {
  @Field(() => [Int], {
    description: "The days to forecast, counted from a player's start. The start day is 0.",
  })
  offsets = DEFAULT_FORECAST_OFFSETS;

  @Field(() => Int, {
    nullable: true,
    description:
      "The last day since each player's start whose activity and revenue are used, also by backtests. If left out, every day up to `through` is.",
  })
  observedDays?: number | null;

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      'Forecast only the players who started on these days. Older cohorts still serve as backtests. If left out, all starts count.',
  })
  started?: DateRange | null;

  @Field(() => DateScalar, {
    nullable: true,
    description:
      "The last day whose starts, activity and revenue are used. If left out, the day before the game's latest activity. It is never later than yesterday.",
  })
  through?: string | null;
}

@ObjectType({ description: 'An observed or forecast figure, with its uncertainty.' })
class Estimate {
  @Field(() => Float, { description: 'The best estimate, in the units of the figure.' })
  value!: number;

  @Field(() => Interval, {
    description:
      "The 95% interval. It covers sampling error, and beyond the series' `observedDays` also the error of the model.",
  })
  interval!: Interval;
}

@ObjectType({
  description:
    'The figures at one offset. A figure is null, with a warning, where there is too little to go on.',
})
class ForecastPoint {
  @Field(() => Int, { description: "The number of days since a player's start." })
  offset!: number;

  @Field(() => Estimate, {
    nullable: true,
    description:
      'Bounded retention: the fraction of players who are active on that day, from 0 to 1. Null if there is too little data.',
  })
  retention!: Estimate | null;

  @Field(() => Estimate, {
    nullable: true,
    description:
      'The days with activity for each player who started, from day 0 through that day. Null if there is too little data.',
  })
  activeDays!: Estimate | null;

  @Field(() => Estimate, {
    nullable: true,
    description:
      "Revenue less refunds for each player who started, from day 0 through that day, in the report's `currency`. Null if there is too little data, no revenue event, or several currencies and no reporting currency.",
  })
  revenuePerPlayer!: Estimate | null;
}

const ForecastModelEnum = enumType<CurveModel>(
  'ForecastModel',
  'A curve of the fraction of players who are active, or who pay, on day `t`.',
  {
    SHIFTED_BETA_GEOMETRIC:
      "Fader and Hardie's model: players leave for good, with daily probabilities from a beta distribution of `alpha` and `beta`.",
    POWER: '`scale * t ^ -exponent`.',
    SHIFTED_POWER: '`scale * (t + shift) ^ -exponent`.',
    WEIBULL: '`scale * exp(-rate * t ^ shape)`.',
    EXPONENTIAL: '`scale * exp(-rate * t)`.',
    PLATEAU: '`floor * exp(excess * t ^ -shape)`, which slowly levels off.',
    MOVER_STAYER:
      '`floor + excess * exp(-rate * t)`: some players never leave, and the rest leave at a constant rate.',
  },
);

@ObjectType({ description: 'A fitted parameter of a curve.' })
class ForecastParameter {
  @Field(() => String, { description: 'Its name in the description of the `ForecastModel`.' })
  name!: string;

  @Field(() => Float, { description: 'Its value, with time in days.' })
  value!: number;
}

@ObjectType({
  description: 'How a figure was extrapolated. A forecast combines every curve that fits the observed days.',
})
class ForecastFit {
  @Field(() => ForecastModelEnum, { description: 'The model with the most weight in the forecast.' })
  model!: CurveModel;

  @Field(() => Float, { description: "That model's weight, from 0 to 1." })
  weight!: number;

  @Field(() => [ForecastParameter], { description: "The parameters of that model's heaviest curve." })
  parameters!: ForecastParameter[];

  @Field(() => Int, {
    description:
      'How many backtests the interval draws on. With none, it rests on how the curves disagree and on an assumed error.',
  })
  backtests!: number;

  @Field(() => Int, {
    description:
      "How many of `backtests` are of the game's older cohorts, beyond the observed days. The rest are within those days.",
  })
  olderCohortBacktests!: number;
}

@ObjectType({ description: 'The forecast for all players, or for one value of a breakdown.' })
class ForecastSeries extends SeriesType {
  @Field(() => Int, { description: 'How many players had started by `through`.' })
  size!: number;

  @Field(() => Int, {
    nullable: true,
    description:
      'The last offset that enough players have completed. Points up to it are observed, and later ones are forecast. Null if there are no players.',
  })
  observedDays!: number | null;

  @Field(() => ForecastFit, {
    nullable: true,
    description:
      'The curve behind `retention` and `activeDays`. Null if there is too little data to fit one.',
  })
  retentionFit!: ForecastFit | null;

  @Field(() => ForecastFit, {
    nullable: true,
    description:
      'The curve of the fraction of players who pay each day. Null if revenue is not forecast, or there are too few payments to fit one.',
  })
  revenueFit!: ForecastFit | null;

  @Field(() => [ForecastPoint], { description: 'One point for each of `offsets`, in that order.' })
  points!: ForecastPoint[];
}

@ObjectType('ForecastReport', { description: 'Forecasts of retention, active days and revenue per player.' })
export class ForecastReportType extends ReportType {
  @Field(() => [ForecastSeries], {
    description: 'The forecast for all players, or one for each value of the breakdown, the largest first.',
  })
  series!: ForecastSeries[];

  @Field(() => String, {
    nullable: true,
    description:
      "The currency of `revenuePerPlayer`: the game's reporting currency, or else that of the payments. Null if they name none, or several.",
  })
  currency!: string | null;

  @Field(() => [RevenueSettingType], TAKEN_REVENUE)
  revenueSettings!: RevenueSettingType[];

  @Field(() => DateScalar, {
    nullable: true,
    description:
      'The last day that was used. Null if the game has no activity and the input gave no `through`.',
  })
  through!: string | null;

  @Field(() => DateTime, {
    nullable: true,
    description:
      'When the last refresh began. The forecast may lack later writes. Null if the game has never been refreshed.',
  })
  refreshedAt!: Date | null;
}
