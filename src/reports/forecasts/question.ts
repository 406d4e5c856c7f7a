import type { DateRange } from '../../entities/condition.js';
import { InputError } from '../../errors.js';
import type { AudienceQuestion } from '../audience.js';
import { checkQuestion, RETENTION_DEFAULTS } from '../retention/question.js';

/** The arguments of a forecast. An offset is a number of days since a player's start. */
export interface ForecastQuestion extends AudienceQuestion {
  offsets: number[];
  /** The last offset of each player whose activity and revenue may be used. */
  observedDays?: number | null;
  started?: DateRange | null;
  through?: string | null;
}

export const DEFAULT_FORECAST_OFFSETS = [30, 60, 90, 180, 365];

export function checkForecastQuestion({ offsets, observedDays, started }: ForecastQuestion): void {
  checkQuestion({ ...RETENTION_DEFAULTS, offsets, started });
  if ((observedDays ?? 0) < 0)
    throw new InputError(`observedDays must be 0 or more, but is ${observedDays}.`);
}
