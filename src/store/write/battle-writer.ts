import sql from 'sql-template-tag';
import type { Battle } from '../../entities/battle.js';
import { isErased, withoutErased } from '../identities/erased.js';
import { importIdOfRow, withOwners } from './target.js';
import { writeActivity, type Writer } from './writer.js';

/** A battle as a source gives it. Its `format` is set as it is written, from the game's settings or `detectedFormat`. */
export type BattleRecord = Omit<Battle, 'gameId' | 'format'>;

const COLUMNS = sql`
  match_id, played_at, mode, detected_format, map, map_id, type, result, rank, won, duration,
  trophy_change, level, is_star_player, team_index, in_full_log`;

export const battleWriter: Writer<BattleRecord> = {
  table: 'battles',
  time: sql`played_at`,
  fields: {
    playerId: 'text',
    matchId: 'text',
    playedAt: 'timestamptz',
    mode: 'text',
    detectedFormat: 'text',
    map: 'text',
    mapId: 'integer',
    type: 'text',
    result: 'text',
    rank: 'integer',
    won: 'boolean',
    duration: 'integer',
    trophyChange: 'integer',
    level: 'text',
    isStarPlayer: 'boolean',
    teamIndex: 'integer',
    teams: 'jsonb',
    inFullLog: 'boolean',
  },

  // Of a battle's duplicates, the first in this order is stored. One from a battle log that was not full comes first,
  // since such a log proves that the player had no earlier battles.
  arrange: sql`SELECT * FROM incoming ORDER BY player_id, match_id, in_full_log, position`,

  write: (db, game, rows) =>
    writeActivity(
      db,
      game,
      sql`INSERT INTO battles (game_id, player_id, import_id, format, teams, ${COLUMNS})
          SELECT ${game.id}, owner_id, ${importIdOfRow(game)}, coalesce(${JSON.stringify(game.modeFormats)}::jsonb ->> mode, detected_format),
                 ${game.hasErasures ? withoutErased(sql`teams`, (tag) => isErased(game.id, tag)) : sql`teams`}, ${COLUMNS}
          FROM ${withOwners(game, rows)} arranged
          ON CONFLICT DO NOTHING
          RETURNING player_id, match_id AS event_id, played_at AS occurred_at,
                    jsonb_path_query_first(teams -> team_index, '$.members[*] ? (@.isOwner == true).name') #>> '{}' AS player_name`,
      'battles',
    ),
};
