import type { ForecastCounter } from '../../analytics/forecasts/counter.js';
import { MINIMUM, type SeriesForecast, type Shortage } from '../../analytics/forecasts/forecaster.js';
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
      `This is not a forecast for new players: ${uncertainStarts} players' starts are only first sightings, in a full ` +
        'battle log. Import install dates with the players to correct it.',
    );
  if (longGaps > 0)
    warnings.push(
      `The forecast may be too low: polling has missed over a day of players' battles (${longGaps} times; see pollGaps).`,
    );
  return warnings;
}

type NamedForecast = SeriesForecast & { name: string | null };

/** Says which figures were refused and why, and which reach far beyond the data. Series share a warning that they all get. */
export function seriesWarnings(
  { offsets, breakdown }: ForecastQuestion,
  series: readonly NamedForecast[],
): string[] {
  const namesByWarning = new Map<string, (string | null)[]>();
  for (const each of series) {
    for (const warning of warningsOf(each, Math.max(...offsets)))
      namesByWarning.set(warning, [...(namesByWarning.get(warning) ?? []), each.name]);
  }
  return [...namesByWarning].map(([warning, names]) => {
    if (!breakdown) return warning;
    const shown = names
      .slice(0, NAMES_SHOWN)
      .map((name) => JSON.stringify(name))
      .join(', ');
    return `${warning} This applies to ${names.length} of ${series.length} series: ${shown}${names.length > NAMES_SHOWN ? ', …' : '.'}`;
  });
}

const NEEDS: Record<Shortage, (repeat: string) => string> = {
  players: () => `${MINIMUM.players} players who had started by the last complete day`,
  days: () => `${MINIMUM.days} observed days after the start`,
  repeatPlayers: (repeat) => `${MINIMUM.repeatPlayers} players who ${repeat} after their first day`,
};

function warningsOf({ observedDays, shortages, points }: SeriesForecast, horizon: number): string[] {
  const lastDay = observedDays ?? -1;
  if (horizon <= lastDay) return [];
  const refusal = (figures: string, shortage: Shortage, repeat: string): string =>
    `${figures} null beyond the observed days: a forecast needs at least ${NEEDS[shortage](repeat)}.`;
  const { activity, revenue } = shortages;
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
