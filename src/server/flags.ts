import type { Json } from '../entities/json.js';
import { InputError, NotFoundError } from '../errors.js';
import type { Loaders } from '../resolvers/loaders.js';
import { variantValue } from '../store/experiments/assign.js';
import { percentileIn } from '../store/propensity/score-sets.js';

/** The result of evaluating a flag, in OpenFeature's format. Without a value, the caller uses its own default. */
export interface Evaluation {
  key: string;
  value?: Json;
  variant?: string;
  reason: 'TARGETING_MATCH' | 'SPLIT' | 'DEFAULT';
}

/** A flag that can't be evaluated, such as an experiment whose audience needs expired rows. The other flags still can. */
interface Failure {
  key: string;
  errorCode: 'GENERAL';
  errorDetails: string;
}

/**
 * Exposes a player's segments, propensity scores, percentiles and experiment variants as feature flags. Returns a map
 * from each flag's key, such as `segment.default`, to a function that evaluates the flag for this player.
 */
export async function playerFlags(
  loaders: Loaders,
  gameId: number,
  playerId: string,
): Promise<Map<string, () => Promise<Evaluation | Failure>>> {
  const flags = new Map<string, () => Promise<Evaluation | Failure>>();
  function add(
    key: string,
    reason: Evaluation['reason'],
    find: () => Promise<string | number | null | undefined>,
    valueOf?: (variant: string) => Json,
  ): void {
    flags.set(key, async () => {
      try {
        const found = await find();
        if (found == null) return { key, reason: 'DEFAULT' };
        if (typeof found === 'number') return { key, value: found, reason };
        return { key, value: valueOf?.(found) ?? found, reason, variant: found };
      } catch (error) {
        if (!(error instanceof InputError || error instanceof NotFoundError)) throw error;
        return { key, errorCode: 'GENERAL', errorDetails: error.message };
      }
    });
  }
  let labelsPromise: ReturnType<Loaders['labelledPlayer']> | undefined;
  const labels = (): NonNullable<typeof labelsPromise> =>
    (labelsPromise ??= loaders.labelledPlayer({ gameId, playerId }));
  const { segmentations, scoreSets } = await loaders.labelSources(gameId);

  for (const { model } of segmentations)
    add(
      `segment.${model.name}`,
      'TARGETING_MATCH',
      async () => (await labels())?.segments.find(({ modelId }) => modelId === model.id)?.key,
    );
  for (const set of scoreSets) {
    const probability = async (): Promise<number | undefined> =>
      (await labels())?.scores.find((score) => score.set === set)?.probability;
    add(`propensity.${set.name}`, 'TARGETING_MATCH', probability);
    add(`percentile.${set.name}`, 'TARGETING_MATCH', () =>
      probability().then((found) => (found === undefined ? null : percentileIn(set, found))),
    );
  }
  // Prefer the stored player's id, so that a loosely typed player tag gets the same variant as its canonical form.
  for (const experiment of await loaders.runningExperiments(gameId))
    add(
      `experiment.${experiment.key}`,
      'SPLIT',
      async () => loaders.variant((await labels()) ?? { gameId, playerId }, experiment.key),
      (variant) => variantValue(experiment, variant),
    );
  return flags;
}
