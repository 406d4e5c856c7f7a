import type { ForecastCounter } from '../../analytics/forecasts/counter.js';
import {
  MINIMUM,
  type SeriesForecast,
  type Shortage,
  type Shortages,
} from '../../analytics/forecasts/forecaster.js';
import type { SummaryState } from '../../store/summaries/read-state.js';
import type { ForecastQuestion } from './question.js';

export const NO_REVENUE_EVENT =
  'revenuePerPlayer is null, because the game has no revenue event. Name one with updateGame or `comeback game update --revenue`.';

/** An offset is far beyond the data if it is over this many times the observed days. */
const FAR_HORIZON = 5;
const NAMES_SHOWN = 5;

/** Warns of faults in battle logs that bias a forecast. */
export function dataWarnings({ uncertainStarts }: ForecastCounter, { longGaps }: SummaryState): string[] {
  const warnings: string[] = [];
  if (uncertainStarts > 0)
    warnings.push(
      `This is not a forecast for new players: ${uncertainStarts} of the players' starts are only first sightings, in a full ` +
        'battle log. Import install dates with the players to correct it.',
    );
  if (longGaps > 0)
    warnings.push(
      `The forecast may be too low: polling has missed over a day of players' battles (${longGaps} times; see pollGaps).`,
    );
  return warnings;
}

/** Says which figures were refused and why, and which reach far beyond the data. Series with the same warning share it. */
export class SeriesWarnings {
  private readonly namesByWarning = new Map<string, (string | null)[]>();
  private seriesCount = 0;

  constructor(private readonly question: ForecastQuestion) {}

  add(name: string | null, forecast: SeriesForecast, shortages: Shortages): void {
    this.seriesCount++;
    for (const warning of warningsOf(forecast, shortages))
      this.namesByWarning.set(warning, [...(this.namesByWarning.get(warning) ?? []), name]);
  }

  list(): string[] {
    return [...this.namesByWarning].map(([warning, names]) => {
      if (!this.question.breakdown) return warning;
      const shown = names.slice(0, NAMES_SHOWN).map((name) => JSON.stringify(name));
      const end = names.length > NAMES_SHOWN ? ', …' : '.';
      return `${warning} This applies to ${names.length} of ${this.seriesCount} series: ${shown.join(', ')}${end}`;
    });
  }
}

const NEEDS: Record<Shortage, (repeat: string) => string> = {
  players: () => `${MINIMUM.players} players who had started by the last complete day`,
  days: () => `${MINIMUM.days} observed days after the start`,
  repeatPlayers: (repeat) => `${MINIMUM.repeatPlayers} players who ${repeat} after their first day`,
};

function warningsOf({ observedDays, points }: SeriesForecast, { activity, revenue }: Shortages): string[] {
  const lastDay = observedDays ?? -1;
  if (points.every(({ offset }) => offset <= lastDay)) return [];
  const refusal = (figures: string, shortage: Shortage, repeat: string): string =>
    `${figures} null beyond the observed days: a forecast needs at least ${NEEDS[shortage](repeat)}.`;
  if (activity === 'players' || activity === 'days') return [refusal('Every figure is', activity, '')];

  const warnings: string[] = [];
  if (activity) warnings.push(refusal('retention and activeDays are', activity, 'came back'));
  if (revenue) warnings.push(refusal('revenuePerPlayer is', revenue, 'paid'));
  const far = points.filter(
    (point) => point.offset > FAR_HORIZON * lastDay && (point.retention ?? point.revenuePerPlayer),
  );
  if (far.length > 0)
    warnings.push(
      `Offsets from ${Math.min(...far.map(({ offset }) => offset))} on are far beyond the data: over ${FAR_HORIZON} times ` +
        'the observed days. Rely on their intervals, and not on their values.',
    );
  return warnings;
}
