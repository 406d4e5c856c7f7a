import sql, { type Sql } from 'sql-template-tag';
import { MAX_MODE_LENGTH } from '../../entities/summaries.js';

/** The rows of a summary's `play_totals`: `is_battle`, `mode`, `format`, `won` and `actions`. */
export function playRows(totals: Sql): Sql {
  return sql`
    SELECT (total -> 0)::boolean AS is_battle, (total ->> 1) COLLATE "C" AS mode, (total ->> 2) COLLATE "C" AS format,
           (total ->> 3)::boolean AS won, (total -> 4)::integer AS actions
    FROM LATERAL jsonb_array_elements(${totals}) total`;
}

/** A list in the form of `play_totals`, with the counts of equal play added up. */
export function summedPlay(list: Sql): Sql {
  return sql`(
    SELECT jsonb_agg(jsonb_build_array(is_battle, mode, format, won, actions) ORDER BY is_battle, mode, format, won)
    FROM (SELECT is_battle, mode, format, won, sum(actions) AS actions FROM (${playRows(list)}) play GROUP BY 1, 2, 3, 4) summed
  )`;
}

/** The mode with the most battles, and of equals the first by name. */
export function preferredMode(totals: Sql): Sql {
  return sql`(
    SELECT left(mode, ${MAX_MODE_LENGTH}) FROM (${playRows(totals)}) play WHERE is_battle AND mode <> ''
    GROUP BY 1 ORDER BY sum(actions) DESC, 1 LIMIT 1
  )`;
}
