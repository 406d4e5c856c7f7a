import sql, { type Sql } from 'sql-template-tag';
import { BATTLE_FORMATS } from '../../entities/battle.js';
import { MAX_KINDS, MAX_MODE_LENGTH, OTHER_MODES, type ActivityKind } from '../../entities/summaries.js';
import { query, type Db } from '../database.js';
import { activitySource } from './activity-source.js';
import { BLOCK_SIZE, prepareToReadBlocks } from './blocks.js';
import { readActivityKinds } from './read-state.js';

/*
 * An activity kind is a combination of event name, mode and format, and has an id in `activity_kinds`. Player summaries
 * count activity by these ids. Their number is limited, so an event's modes beyond the limit share a catch-all kind,
 * whose mode is `OTHER_MODES`.
 */

export type KindKey = [event: string, mode: string, format: string];

/** The select list that gives a row of the view `activity` the `event`, `mode` and `format` of its kind. */
export const KIND_COLUMNS = sql`
  name AS event, coalesce(left(mode, ${MAX_MODE_LENGTH}), '') AS mode,
  CASE WHEN format = ANY(${BATTLE_FORMATS}) THEN format ELSE '' END AS format`;

/** The id of a row's kind, in a query that uses `joinKinds`. It is NULL until the kind has been added. */
export const KIND_ID = sql`coalesce(kinds.id, pooled.id)`;

/** Joins rows that have `KIND_COLUMNS` to their own kind, as `kinds`, and to their event's catch-all kind, as `pooled`. */
export function joinKinds(gameId: number): Sql {
  // Without each OFFSET, Citus sees a local table on the left of the other join, and fetches the raw rows.
  return sql`
    LEFT JOIN (SELECT id, event, mode, format FROM activity_kinds WHERE game_id = ${gameId} OFFSET 0) kinds USING (event, mode, format)
    LEFT JOIN (SELECT id, event, format FROM activity_kinds WHERE game_id = ${gameId} AND mode = ${OTHER_MODES} OFFSET 0) pooled USING (event, format)`;
}

/**
 * Returns a function that finds the id of an activity's kind, or undefined if the kind has not been added. It does in
 * memory what `KIND_COLUMNS` and `joinKinds` do in SQL.
 */
export function kindFinder(
  kinds: readonly Omit<ActivityKind, 'gameId'>[],
): (event: string, mode: string | null, format: string | null) => number | undefined {
  const ids = new Map(
    kinds.map(({ id, event, mode, format }) => [JSON.stringify([event, mode, format]), id]),
  );
  return (event, mode, format) => {
    const knownFormat = BATTLE_FORMATS.find((each) => each === format) ?? '';
    const truncatedMode = Array.from(mode ?? '')
      .slice(0, MAX_MODE_LENGTH)
      .join('');
    return (
      ids.get(JSON.stringify([event, truncatedMode, knownFormat])) ??
      ids.get(JSON.stringify([event, OTHER_MODES, knownFormat]))
    );
  };
}

/** Adds kinds in the order given. Once an event or the game is at its limit, the event's new modes share a catch-all kind. */
export async function addActivityKinds(db: Db, gameId: number, keys: KindKey[]): Promise<void> {
  const rows = await query<{ event: string; kinds: number }>(
    db,
    sql`SELECT event, count(*) AS kinds FROM activity_kinds WHERE game_id = ${gameId} AND mode <> '' GROUP BY event`,
  );
  const byEvent = new Map(rows.map(({ event, kinds }) => [event, kinds]));
  let total = rows.reduce((sum, { kinds }) => sum + kinds, 0);

  const admitted = keys.map(([event, mode, format]): KindKey => {
    if (mode === '') return [event, mode, format];
    const kinds = byEvent.get(event) ?? 0;
    if (kinds >= MAX_KINDS.perEvent || total >= MAX_KINDS.perGame) return [event, OTHER_MODES, format];
    byEvent.set(event, kinds + 1);
    total++;
    return [event, mode, format];
  });
  await query(
    db,
    sql`INSERT INTO activity_kinds (game_id, event, mode, format)
        SELECT DISTINCT ${gameId}::integer, kind ->> 0, kind ->> 1, kind ->> 2 FROM jsonb_array_elements(${JSON.stringify(admitted)}) kind`,
  );
}

/** Deletes the kinds of events that are over the limit, so that a rebuild chooses their commonest modes again. */
export async function resetKindsOverLimit(db: Db, gameId: number): Promise<void> {
  await query(
    db,
    sql`DELETE FROM activity_kinds WHERE game_id = ${gameId} AND event = ANY(ARRAY(
          SELECT event FROM activity_kinds WHERE game_id = ${gameId} AND mode <> ''
          GROUP BY event HAVING count(*) > ${MAX_KINDS.perEvent} OR bool_or(mode = ${OTHER_MODES})
        ))`,
  );
}

/**
 * Deletes the kinds that no player summary uses. An event name or mode that only an erased player had may be their own
 * text, so it must go too. The caller holds `lockSummaries`, and passes the count of `ordinals` that it returned.
 */
export async function deleteUnusedKinds(db: Db, gameId: number, ordinals: number): Promise<void> {
  const unused = new Set((await readActivityKinds(db, gameId)).map(({ id }) => id));
  await prepareToReadBlocks(db);
  for (let block = 0; block * BLOCK_SIZE < ordinals && unused.size > 0; block++) {
    const summaries = await activitySource.read(db, { gameId, block });
    for (const id of activitySource.merge(summaries.get(block)).kinds) unused.delete(id);
  }
  await query(db, sql`DELETE FROM activity_kinds WHERE id = ANY(${[...unused]})`);
}
