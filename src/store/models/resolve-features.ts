import type { FeatureDefinition, ResolvedFeatures } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import type { Db } from '../database.js';
import { resolveBehaviour } from '../player-sets/behaviour.js';
import { readActivityKinds, readLastCompleteDay } from '../summaries/read-state.js';

/** Whether a feature changes as the game's last day moves on, even for a player who does nothing. */
export function followsLastDay({ kind, argument, behaviour }: FeatureDefinition): boolean {
  return (kind === 'PROPERTY' && argument === '$daysInactive') || behaviour?.lastDays != null;
}

/** Looks up what features need. Expiry is no error here: a player whose rows have expired just has a missing value. */
export async function resolveFeatures(
  db: Db,
  game: Game,
  features: readonly FeatureDefinition[],
): Promise<ResolvedFeatures> {
  const definitions: FeatureDefinition[] = [];
  for (const feature of features) {
    const { behaviour } = feature;
    definitions.push(
      behaviour?.lastDays == null
        ? feature
        : { ...feature, behaviour: await resolveBehaviour(db, game, behaviour, game.firstKeptDay) },
    );
  }
  const namesEvents = features.some(({ behaviour }) => behaviour?.event != null);
  return {
    definitions,
    kinds: namesEvents ? await readActivityKinds(db, game.id) : [],
    ...(features.some(followsLastDay) && { lastDay: await readLastCompleteDay(db, game) }),
  };
}
