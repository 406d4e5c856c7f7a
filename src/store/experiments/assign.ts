import { assignVariant } from '../../analytics/experiments/assignment.js';
import type { Experiment } from '../../entities/experiment.js';
import type { Game } from '../../entities/game.js';
import type { Json } from '../../entities/json.js';
import type { Db } from '../database.js';
import { restrictsPlayers } from '../player-sets/resolve.js';
import { matchPlayers } from '../players.js';
import { seenVariant } from './variants.js';

/** Returns the JSON value that a variant carries. Null if it has none, or if there is no such experiment or variant. */
export function variantValue(experiment: Experiment | undefined, variant: string | null): Json {
  return experiment?.variants.find(({ key }) => key === variant)?.value ?? null;
}

/**
 * Returns each player's variant in a running experiment, or null for one who is not in it. Unless the experiment has an
 * audience or a variant property, this only hashes the ids: it runs no query, and the players needn't be stored.
 */
export async function assignVariants(
  db: Db,
  game: Game,
  experiment: Experiment,
  playerIds: readonly string[],
): Promise<(string | null)[]> {
  const { audience, variantProperty } = experiment;
  if (variantProperty === null && !restrictsPlayers(audience))
    return playerIds.map((id) => assignVariant(experiment, id));

  if (variantProperty !== null) {
    const variants = await matchPlayers<string | null>(
      db,
      game,
      audience,
      playerIds,
      seenVariant(experiment),
    );
    return playerIds.map((id) => variants.get(id) ?? null);
  }
  const inAudience = await matchPlayers(db, game, audience, playerIds);
  return playerIds.map((id) => (inAudience.has(id) ? assignVariant(experiment, id) : null));
}
