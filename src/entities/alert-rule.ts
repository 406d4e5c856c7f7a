import type { PlayerFilter } from './condition.js';

export type AlertMetric =
  | 'ACTIVE_PLAYERS'
  | 'NEW_PLAYERS'
  | 'WAU'
  | 'MAU'
  | 'STICKINESS'
  | 'SESSIONS'
  | 'MEAN_SESSION_SECONDS'
  | 'PAYERS'
  | 'CONVERSION'
  | 'REVENUE'
  | 'ARPDAU'
  | 'RETENTION';

export type AlertCondition = 'ABOVE' | 'BELOW' | 'RISES' | 'FALLS' | 'UNUSUAL';
export type AlertBaseline = 'PREVIOUS_DAY' | 'PREVIOUS_WEEK';

/** Tests a KPI or a retention rate, once for each day that is over. */
export interface MetricRule {
  metric: AlertMetric;
  retentionDay?: number | null;
  currency?: string | null;
  where?: PlayerFilter | null;
  condition: AlertCondition;
  /** A value of the metric for `ABOVE` and `BELOW`, and a fraction of the baseline for `RISES` and `FALLS`. */
  threshold?: number | null;
  baseline: AlertBaseline;
  /** How long after a day's end its late events are waited for. */
  delayHours: number;
}

export interface SilenceRule {
  minutes: number;
  event?: string | null;
}

export interface JobFailureRule {
  job?: string | null;
}

export interface DriftRule {
  model?: string | null;
  maxPsi: number;
  maxAucDrop: number;
}

export interface SampleRatioRule {
  experiment?: string | null;
  alpha: number;
}

/** What an alert watches. Exactly one field is set. The GraphQL input `AlertRule` describes each. */
export interface AlertRule {
  metric?: MetricRule | null;
  silence?: SilenceRule | null;
  jobFailure?: JobFailureRule | null;
  drift?: DriftRule | null;
  sampleRatio?: SampleRatioRule | null;
}
