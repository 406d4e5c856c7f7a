import sql from 'sql-template-tag';
import { assignVariant } from '../../analytics/experiments/assignment.js';
import type { Experiment } from '../../entities/experiment.js';
import type { Game } from '../../entities/game.js';
import { query, type Db } from '../database.js';
import { restrictsPlayers } from '../player-filter.js';
import { matchingPlayers } from '../players.js';
import { seenVariant } from './variants.js';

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

  const rows = await query<{ id: string; variant: string | null }>(
    db,
    sql`SELECT p.player_id AS id, ${variantProperty === null ? sql`NULL` : seenVariant(experiment)} AS variant
        FROM ${await matchingPlayers(db, game, audience)} AND p.player_id = ANY(${playerIds})`,
  );
  const variants = new Map(
    rows.map(({ id, variant }) => [id, variantProperty === null ? assignVariant(experiment, id) : variant]),
  );
  return playerIds.map((id) => variants.get(id) ?? null);
}
