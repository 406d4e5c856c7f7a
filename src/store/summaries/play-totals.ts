import sql, { type Sql } from 'sql-template-tag';
import { MAX_MODE_LENGTH } from '../../entities/summaries.js';

/*
 * The `play_totals` column of a player summary is a JSON list of the player's lifetime counts: one entry for each mode and
 * format, with battles apart from other events. An entry's `actions` is its number of battles or events.
 */

/** Selects a `play_totals` value as rows of `is_battle`, `mode`, `format`, `actions`, `wins` and `losses`. */
export function playTotalRows(totals: Sql): Sql {
  return sql`
    SELECT (total -> 0)::boolean AS is_battle, (total ->> 1) COLLATE "C" AS mode, (total ->> 2) COLLATE "C" AS format,
           (total -> 3)::integer AS actions, (total -> 4)::integer AS wins, (total -> 5)::integer AS losses
    FROM LATERAL jsonb_array_elements(${totals}) total`;
}

/** Adds counts to a `play_totals` value. `arrays` lists six parallel arrays, one for each column of `playTotalRows`. */
export function addPlayTotals(totals: Sql, arrays: Sql): Sql {
  return sql`(
    SELECT jsonb_agg(jsonb_build_array(is_battle, mode, format, actions, wins, losses) ORDER BY is_battle, mode, format)
    FROM (
      SELECT is_battle, mode, format, sum(actions) AS actions, sum(wins) AS wins, sum(losses) AS losses
      FROM (${playTotalRows(totals)} UNION ALL SELECT * FROM LATERAL unnest(${arrays})) play GROUP BY 1, 2, 3
    ) summed
  )`;
}

/** The mode with the most battles in a `play_totals` value. A tie goes to the first by name. */
export function preferredMode(totals: Sql): Sql {
  return sql`(
    SELECT left(mode, ${MAX_MODE_LENGTH}) FROM (${playTotalRows(totals)}) play WHERE is_battle AND mode <> ''
    GROUP BY 1 ORDER BY sum(actions) DESC, 1 LIMIT 1
  )`;
}
