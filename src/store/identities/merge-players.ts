import sql, { raw, type Sql } from 'sql-template-tag';
import type { TraitTimes } from '../../entities/identity.js';
import { query, queryOne, type Db } from '../database.js';
import { copyExpiredDays } from '../expiry/expired-days.js';
import { markDaysChanged } from '../summaries/changes.js';
import { battleWriter } from '../write/battle-writer.js';
import { eventWriter, writeEvents } from '../write/event-writer.js';
import { EXPOSURE_EVENTS, writeExposures } from '../write/exposure-writer.js';
import type { PlayerRecord } from '../write/player-writer.js';
import type { WriteTarget } from '../write/target.js';
import { deletionCtes } from './delete-players.js';

/** A merged anonymous player's profile, with the time at which each of its traits (properties) was set. */
export interface MergedProfile {
  record: PlayerRecord;
  times: TraitTimes['times'];
}

/** The rows that a merge deleted from anonymous players. Each table's rows are one JSON text, or null if there were none. */
interface DeletedRows extends Record<'events' | 'battles' | 'exposures', string | null> {
  /** The number of events and battles. */
  activity: number;
  /** Whether any event has an exposure's name. The first release stored some exposures as events. */
  mayHoldExposures: boolean;
  profiles: (Omit<PlayerRecord, 'installedAt'> & {
    installedAt: string | null;
    times: TraitTimes['times'];
  })[];
}

/**
 * Moves anonymous players' rows to the known players whom they have been linked to, and returns their profiles, for the
 * caller to apply. `owners` maps each anonymous id to its known player's id. The rows are deleted and written again by way of
 * this process, since on Citus a key can't be updated across shards, and the workers don't have the links.
 */
export async function mergePlayers(
  db: Db,
  target: WriteTarget,
  owners: Map<string, string>,
): Promise<MergedProfile[]> {
  const game = { ...target, hasMerges: true, isMerging: true };
  if (game.firstKeptDay !== null) await copyExpiredDays(db, game.id, owners);
  const deleted = await queryOne<DeletedRows>(
    db,
    sql`WITH ${deletionCtes(game, [...owners.keys()], 'moved')}
        SELECT (SELECT json_agg(e)::text FROM deleted_events e) AS events,
               (SELECT json_agg(b)::text FROM deleted_battles b) AS battles,
               (SELECT json_agg(x)::text FROM deleted_exposures x) AS exposures,
               (SELECT count(*) FROM deleted_events) + (SELECT count(*) FROM deleted_battles) AS activity,
               EXISTS (SELECT FROM deleted_events WHERE name = ANY(${EXPOSURE_EVENTS})) AS "mayHoldExposures",
               (SELECT coalesce(json_agg(profile), '[]') FROM (
                  SELECT player_id AS "playerId", name, installed_at AS "installedAt", clan_tag AS "clanTag", properties, coalesce(times, '{}') AS times
                  FROM deleted_players LEFT JOIN deleted_times USING (player_id)
                ) profile) AS profiles`,
  );
  const rowsOf = (table: 'events' | 'battles' | 'exposures'): Sql =>
    sql`(SELECT * FROM jsonb_populate_recordset(NULL::${raw(table)}, ${deleted[table]}))`;

  let moved = 0;
  if (deleted.events)
    moved += await (deleted.mayHoldExposures ? eventWriter.write : writeEvents)(db, game, rowsOf('events'));
  if (deleted.battles) moved += await battleWriter.write(db, game, rowsOf('battles'));
  if (deleted.exposures) await writeExposures(db, game, rowsOf('exposures'));
  // A row that the known player already had, or that has become an exposure, drops out of its day's counts. Those days must
  // then be rolled up again.
  if (moved !== deleted.activity || deleted.mayHoldExposures) {
    const all = sql`(SELECT occurred_at FROM ${rowsOf('events')} e UNION ALL SELECT played_at FROM ${rowsOf('battles')} b) merged`;
    await query(db, sql`WITH ${markDaysChanged(game, all, 'changed')} SELECT`);
  }
  return deleted.profiles.map(({ times, installedAt, ...player }) => ({
    record: { ...player, installedAt: installedAt === null ? null : new Date(installedAt) },
    times,
  }));
}
