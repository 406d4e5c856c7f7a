import sql, { type Sql } from 'sql-template-tag';
import { MAX_MODE_LENGTH } from '../../entities/summaries.js';

/** The rows of a summary's `play_totals`: `is_battle`, `mode`, `format`, `actions`, `wins` and `losses`. */
export function playRows(totals: Sql): Sql {
  return sql`
    SELECT (total -> 0)::boolean AS is_battle, (total ->> 1) COLLATE "C" AS mode, (total ->> 2) COLLATE "C" AS format,
           (total -> 3)::integer AS actions, (total -> 4)::integer AS wins, (total -> 5)::integer AS losses
    FROM LATERAL jsonb_array_elements(${totals}) total`;
}

/** Some `totals` with more play added, which `arrays` give with an array for each column of `playRows`. */
export function summedPlay(totals: Sql, arrays: Sql): Sql {
  return sql`(
    SELECT jsonb_agg(jsonb_build_array(is_battle, mode, format, actions, wins, losses) ORDER BY is_battle, mode, format)
    FROM (
      SELECT is_battle, mode, format, sum(actions) AS actions, sum(wins) AS wins, sum(losses) AS losses
      FROM (${playRows(totals)} UNION ALL SELECT * FROM LATERAL unnest(${arrays})) play GROUP BY 1, 2, 3
    ) summed
  )`;
}

/** The mode with the most battles, and of equals the first by name. */
export function preferredMode(totals: Sql): Sql {
  return sql`(
    SELECT left(mode, ${MAX_MODE_LENGTH}) FROM (${playRows(totals)}) play WHERE is_battle AND mode <> ''
    GROUP BY 1 ORDER BY sum(actions) DESC, 1 LIMIT 1
  )`;
}
