import sql, { type Sql } from 'sql-template-tag';
import { Battle } from '../../entities/battle.js';
import { Event } from '../../entities/event.js';
import { ExpiredDay } from '../../entities/expired-day.js';
import type { Properties } from '../../entities/json.js';
import { Player } from '../../entities/player.js';
import { columnsOf, query, type Db } from '../database.js';
import { takesPart } from './erasure.js';

/** Reads everything that is stored about a player as one JSON object, in one statement. Null if there is no such player. */
export async function readPlayerData(db: Db, gameId: number, playerId: string): Promise<Properties | null> {
  const theirs = sql`game_id = ${gameId} AND player_id = ${playerId}`;
  const list = (rows: Sql): Sql =>
    sql`(SELECT coalesce(jsonb_agg(to_jsonb(item) - 'gameId' - 'playerId'), '[]') FROM (${rows}) item)`;
  const [found] = await query<{ data: Properties }>(
    db,
    sql`SELECT to_jsonb(player) - 'gameId' || jsonb_build_object(
          'anonymousIds', ARRAY(SELECT anonymous_id FROM anonymous_ids WHERE ${theirs} ORDER BY 1),
          'events', ${list(sql`SELECT ${columnsOf(db, Event, 'e')} FROM events e WHERE ${theirs} ORDER BY occurred_at, event_id`)},
          'battles', ${list(sql`SELECT ${columnsOf(db, Battle, 'b')} FROM battles b WHERE ${theirs} ORDER BY played_at, match_id`)},
          'appearances', ${list(sql`
            SELECT DISTINCT played_at AS "playedAt", match_id AS "matchId", mode, map, member - 'isOwner' AS member
            FROM battles, jsonb_path_query(teams, '$[*].members[*]') member
            WHERE game_id = ${gameId} AND player_id <> ${playerId} AND ${takesPart([playerId])} AND member ->> 'tag' = ${playerId}
            ORDER BY 1, 2`)},
          'expiredDays', ${list(sql`SELECT ${columnsOf(db, ExpiredDay, 'x')} FROM expired_days x WHERE ${theirs} ORDER BY day`)},
          'exposures', ${list(sql`SELECT experiment, variant, exposed_at AS "exposedAt", segments FROM exposures WHERE ${theirs} ORDER BY 3, 1, 2`)},
          'pollGaps', ${list(sql`SELECT starts_at AS "startsAt", ends_at AS "endsAt" FROM poll_gaps WHERE ${theirs} ORDER BY 2`)},
          'summary', ${list(sql`
            SELECT start_day AS "startDay", preferred_mode AS "preferredMode", active_days AS "activeDays"
            FROM player_summaries WHERE ${theirs}`)} -> 0,
          'segments', ${list(sql`
            SELECT models.name AS segmentation, version, is_champion AS "isChampion", key, segments.name
            FROM models JOIN segment_labels l ON l.game_id = models.game_id AND l.model_id = models.id
            JOIN segments USING (model_id, cluster)
            WHERE models.game_id = ${gameId} AND l.player_id = ${playerId} ORDER BY 1, 2`)},
          'scores', ${list(sql`
            SELECT name AS model, as_of AS "asOf", probability FROM score_sets s JOIN scores c ON c.game_id = s.game_id AND c.score_set_id = s.id
            WHERE s.game_id = ${gameId} AND c.player_id = ${playerId} ORDER BY 1, 2`)},
          'features', ${list(sql`
            SELECT computed_at AS "computedAt", (
              SELECT jsonb_object_agg(definition ->> 'name', vector[feature_number])
              FROM jsonb_array_elements(definitions) WITH ORDINALITY AS features (definition, feature_number)
            ) AS values
            FROM feature_sets JOIN feature_values v ON v.game_id = feature_sets.game_id AND v.feature_set_id = feature_sets.id
            WHERE feature_sets.game_id = ${gameId} AND v.player_id = ${playerId} ORDER BY 1`)}
        ) AS data
        FROM (SELECT ${columnsOf(db, Player, 'p')} FROM players p WHERE ${theirs}) player`,
  );
  return found?.data ?? null;
}
