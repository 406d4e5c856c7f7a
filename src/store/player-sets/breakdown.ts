import sql, { join, type Sql } from 'sql-template-tag';
import type { Breakdown } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import { InputError } from '../../errors.js';
import type { Db } from '../database.js';
import type { Dialect, TypedSql } from '../dialect.js';
import { requireExperiment } from '../experiments/experiments.js';
import { seenVariant } from '../experiments/variants.js';
import { fieldValue, type FieldValue } from '../fields.js';
import { requireChampionSegments, segmentKey } from '../models/segments.js';
import { doubleOf } from '../numbers.js';
import { lookUpFields, playerFields } from '../player-fields.js';
import { POSTGRES_SCHEMA } from '../reads/postgres.js';
import { hasBehaviour, resolveBehaviour } from './behaviour.js';
import { PlayerTable } from './player-table.js';
import type { PlayerKey } from './resolved.js';

const MAX_BAND_EDGES = 50;

/** Returns the name of the player field that a breakdown groups by. It is not for a breakdown by VARIANT or BEHAVIOUR. */
export function breakdownField({ by, name }: Breakdown): string {
  if (by === 'SEGMENT') return '$segment';
  if (by === 'PREFERRED_MODE') return '$preferredMode';
  if (by === 'CLAN_MEMBERSHIP') return '$clanMembership';
  if (!name) throw new InputError('A breakdown by PROPERTY needs the name of the property.');
  return name;
}

/**
 * Validates a breakdown, and looks up what it names. `startedFrom` is the earliest start of the players who are asked
 * about, if that is limited.
 */
export async function resolveBreakdown(
  db: Db,
  game: Game,
  breakdown: Breakdown,
  startedFrom: string | null,
): Promise<PlayerKey> {
  const { by, name, behaviour, bands } = breakdown;
  if (behaviour && by !== 'BEHAVIOUR') throw new InputError(`A breakdown by ${by} takes no behaviour.`);
  if (bands) checkBands(breakdown, bands);
  if (by === 'VARIANT') {
    if (!name) throw new InputError("A breakdown by VARIANT needs the experiment's key as its name.");
    return { experiment: await requireExperiment(db, game, name) };
  }
  if (by === 'BEHAVIOUR') {
    if (!behaviour) throw new InputError('A breakdown by BEHAVIOUR needs a behaviour.');
    const did = await resolveBehaviour(db, game, behaviour, startedFrom);
    // The behaviour is compiled only to validate its conditions.
    hasBehaviour(new PlayerTable(POSTGRES_SCHEMA, game), did);
    return { did };
  }
  const field = breakdownField(breakdown);
  if (field !== '$segment')
    return { field, bands, lookups: await lookUpFields(db, game, [field], { startedFrom }) };
  const segmentation = (by === 'SEGMENT' && name) || DEFAULT_SEGMENTATION;
  return { segmented: await requireChampionSegments(db, { gameId: game.id, name: segmentation }) };
}

function checkBands({ by, name }: Breakdown, edges: readonly number[]): void {
  if (by !== 'PROPERTY' || name === '$segment')
    throw new InputError('Only a breakdown by a numeric PROPERTY takes bands.');
  if (edges.length === 0 || edges.length > MAX_BAND_EDGES)
    throw new InputError(`bands takes 1 to ${MAX_BAND_EDGES} edges, but has ${edges.length}.`);
  if (edges.some((edge, index) => index > 0 && edge <= edges[index - 1]!))
    throw new InputError(`The edges of bands must ascend, but are ${edges.join(', ')}.`);
}

/** Builds the SQL for the value by which a breakdown groups the player `p`. */
export function playerKey(players: PlayerTable, key: PlayerKey): TypedSql {
  const { field, lookups, bands, segmented, experiment, did } = key;
  if (experiment) return { sql: seenVariant(experiment, players.schema), type: 'text' };
  if (did) return { sql: sql`(${hasBehaviour(players, did)})`, type: 'boolean' };
  if (segmented) {
    players.schema.requireModels([segmented.model.id], []);
    return { sql: segmentKey(segmented), type: 'text' };
  }
  const value = fieldValue(playerFields(players, lookups), field!);
  return bands ? { sql: bandOf(players.schema, value, bands), type: 'text' } : value.key;
}

/** Builds the key of the band that a value is in. It is NULL if the value is not a number. */
function bandOf(dialect: Dialect, value: FieldValue, edges: readonly number[]): Sql {
  const bound = (edge: number): Sql =>
    value.key.type === 'double' ? doubleOf(edge) : dialect.number(String(edge));
  const keys = bandKeys(edges);
  const cases = edges.map(
    (edge, index) => sql`WHEN ${value.number()} < ${bound(edge)} THEN ${keys[index]}::text`,
  );
  return sql`CASE ${join(cases, ' ')} WHEN ${value.number()} IS NOT NULL THEN ${keys.at(-1)}::text END`;
}

/** Lists the keys of the bands that some edges make, the lowest first: `< 5`, `5 to < 10` and `>= 10`. */
export function bandKeys(edges: readonly number[]): string[] {
  const bounded = edges.map((edge, index) =>
    index === 0 ? `< ${edge}` : `${edges[index - 1]!} to < ${edge}`,
  );
  return [...bounded, `>= ${edges.at(-1)!}`];
}
