import { addSums, effectivePlayers, NO_SUMS } from '../../analytics/experiments/sums.js';
import type { Experiment } from '../../entities/experiment.js';
import { methodOf } from './compare.js';
import type { VariantSums } from './variant-sums.js';

/**
 * A metric gets a warning if its effective number of players (by Kish's formula) is below this. A metric that is already
 * capped gets one only if the cap has barely helped.
 */
const MIN_EFFECTIVE_PLAYERS = { uncapped: 25, capped: 5 };
/** In a small experiment every metric rests on few players, so they must also be under this fraction of all players. */
const MIN_EFFECTIVE_FRACTION = 0.1;

/** Warns of each metric whose variance comes from a few players. Its result is weak: one more such player can reverse it. */
export function concentrationWarnings(
  { variants, metrics }: Experiment,
  groups: readonly VariantSums[],
): string[] {
  const compared = groups.filter(({ variant }) => variants.some(({ key }) => key === variant));
  return metrics.flatMap((metric, index) => {
    const sums = compared.map((group) => group.sums[index]!).reduce(addSums, NO_SUMS);
    const [players, isCapped] = [effectivePlayers(sums), metric.capPercentile != null];
    const threshold = Math.min(
      isCapped ? MIN_EFFECTIVE_PLAYERS.capped : MIN_EFFECTIVE_PLAYERS.uncapped,
      MIN_EFFECTIVE_FRACTION * sums.count,
    );
    if (players === null || players >= threshold || methodOf(metric, [sums]).kind === 'PROPORTION') return [];
    return (
      `A few players carry the metric ${JSON.stringify(metric.key)}: its variance rests on about ${Math.round(players)} of ${sums.count}, ` +
      `so the comparison is weak. ${isCapped ? 'Lower its capPercentile' : 'Cap it with a capPercentile, such as 95'}, or compare conversion.`
    );
  });
}
