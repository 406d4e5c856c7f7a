import sql, { type Sql } from 'sql-template-tag';
import { Battle } from '../../entities/battle.js';
import { Event } from '../../entities/event.js';
import { ExpiredDay } from '../../entities/expired-day.js';
import type { Properties } from '../../entities/json.js';
import { Player } from '../../entities/player.js';
import { columnsOf, query, type Db } from '../database.js';
import { hasParticipant } from './erasure.js';

/** Reads everything that is stored about a player as one JSON object, in one statement. Null if there is no such player. */
export async function readPlayerData(db: Db, gameId: number, playerId: string): Promise<Properties | null> {
  const ofPlayer = sql`game_id = ${gameId} AND player_id = ${playerId}`;
  const jsonArray = (rows: Sql): Sql =>
    sql`(SELECT coalesce(jsonb_agg(to_jsonb(item) - 'gameId' - 'playerId'), '[]') FROM (${rows}) item)`;
  const [found] = await query<{ data: Properties }>(
    db,
    sql`SELECT to_jsonb(player) - 'gameId' || jsonb_build_object(
          'anonymousIds', ARRAY(SELECT anonymous_id FROM anonymous_ids WHERE ${ofPlayer} ORDER BY 1),
          'events', ${jsonArray(sql`SELECT ${columnsOf(db, Event, 'e')} FROM events e WHERE ${ofPlayer} ORDER BY occurred_at, event_id`)},
          'battles', ${jsonArray(sql`SELECT ${columnsOf(db, Battle, 'b')} FROM battles b WHERE ${ofPlayer} ORDER BY played_at, match_id`)},
          'appearances', ${jsonArray(sql`
            SELECT DISTINCT played_at AS "playedAt", match_id AS "matchId", mode, map, member - 'isOwner' AS member
            FROM battles, jsonb_path_query(teams, '$[*].members[*]') member
            WHERE game_id = ${gameId} AND player_id <> ${playerId} AND ${hasParticipant([playerId])} AND member ->> 'tag' = ${playerId}
            ORDER BY 1, 2`)},
          'expiredDays', ${jsonArray(sql`SELECT ${columnsOf(db, ExpiredDay, 'x')} FROM expired_days x WHERE ${ofPlayer} ORDER BY day`)},
          'exposures', ${jsonArray(sql`SELECT experiment, variant, exposed_at AS "exposedAt", segments FROM exposures WHERE ${ofPlayer} ORDER BY 3, 1, 2`)},
          'pollGaps', ${jsonArray(sql`SELECT starts_at AS "startsAt", ends_at AS "endsAt" FROM poll_gaps WHERE ${ofPlayer} ORDER BY 2`)},
          'summary', ${jsonArray(sql`
            SELECT start_day AS "startDay", preferred_mode AS "preferredMode", active_days AS "activeDays"
            FROM player_summaries WHERE ${ofPlayer}`)} -> 0,
          'segments', ${jsonArray(sql`
            SELECT models.name AS segmentation, version, is_champion AS "isChampion", key, segments.name
            FROM models JOIN segment_labels l ON l.game_id = models.game_id AND l.model_id = models.id
            JOIN segments USING (model_id, cluster)
            WHERE models.game_id = ${gameId} AND l.player_id = ${playerId} ORDER BY 1, 2`)},
          'scores', ${jsonArray(sql`
            SELECT name AS model, as_of AS "asOf", probability FROM score_sets s JOIN scores c ON c.game_id = s.game_id AND c.score_set_id = s.id
            WHERE s.game_id = ${gameId} AND c.player_id = ${playerId} ORDER BY 1, 2`)},
          'features', ${jsonArray(sql`
            SELECT computed_at AS "computedAt", (
              SELECT jsonb_object_agg(definition ->> 'name', vector[feature_number])
              FROM jsonb_array_elements(definitions) WITH ORDINALITY AS features (definition, feature_number)
            ) AS values
            FROM feature_sets JOIN feature_values v ON v.game_id = feature_sets.game_id AND v.feature_set_id = feature_sets.id
            WHERE feature_sets.game_id = ${gameId} AND v.player_id = ${playerId} ORDER BY 1`)}
        ) AS data
        FROM (SELECT ${columnsOf(db, Player, 'p')} FROM players p WHERE ${ofPlayer}) player`,
  );
  return found?.data ?? null;
}
