import { addSums, effectivePlayers, NO_SUMS } from '../../analytics/experiments/sums.js';
import type { Experiment } from '../../entities/experiment.js';
import { methodOf } from './compare.js';
import type { VariantSums } from './variant-sums.js';

/** Fewer effective players than this are a few. Whoever has set a cap is told only if it has barely helped. */
const FEW = { uncapped: 25, capped: 5 };
/** In a small experiment any metric has few players behind it, so they must also be a small part of all. */
const SMALL_SHARE = 0.1;

/** Names the metrics that a few players carry. Their results are weak, and one more such player can turn them. */
export function concentrationWarnings(
  { variants, metrics }: Experiment,
  groups: readonly VariantSums[],
): string[] {
  const compared = groups.filter(({ variant }) => variants.some(({ key }) => key === variant));
  return metrics.flatMap((metric, index) => {
    const sums = compared.map((group) => group.sums[index]!).reduce(addSums, NO_SUMS);
    const [players, isCapped] = [effectivePlayers(sums), metric.capPercentile != null];
    const few = Math.min(isCapped ? FEW.capped : FEW.uncapped, SMALL_SHARE * sums.count);
    if (players === null || players >= few || methodOf(metric, [sums]).kind === 'PROPORTION') return [];
    return (
      `A few players carry the metric ${JSON.stringify(metric.key)}: its variance rests on about ${Math.round(players)} of ${sums.count}, ` +
      `so the comparison is weak. ${isCapped ? 'Lower its capPercentile' : 'Cap it with a capPercentile, such as 95'}, or compare conversion.`
    );
  });
}
