import sql, { type Sql } from 'sql-template-tag';
import { BOOLEAN_WORDS } from '../analytics/boolean-words.js';
import {
  AMOUNT,
  DIGITS,
  DOUBTFUL_EUROS,
  DOUBTFUL_POINT,
  MAX_AMOUNT_LENGTH,
  NEGATIVE,
  SEPARATORS,
  WHOLE_CURRENCY,
  WITH_DECIMAL_COMMA,
  WITH_DECIMAL_POINT,
} from '../analytics/written-amounts.js';

/* Reads the jsonb values that a source sent as text, such as "Yes" and "$4.99". */

const BITS = JSON.stringify(Object.fromEntries([...BOOLEAN_WORDS].map(([word, is]) => [word, Number(is)])));

/** 1 for true or a word for it, 0 for false or a word for it, and otherwise NULL. */
export function bitIn(value: Sql): Sql {
  return sql`(${BITS}::jsonb ->> (${value} #>> '{}'))::integer`;
}

/** Text such as "$4.99" or "(4,99 €)" as `numeric`. NULL for any other value, and for "1.200 €" and "1,200 €", which have two readings. */
export function amountIn(value: Sql): Sql {
  const text = sql`(${value} #>> '{}')`;
  const digits = sql`substring(${text} FROM ${DIGITS}::text)`;
  return sql`CASE WHEN jsonb_typeof(${value}) = 'string' AND length(${text}) <= ${MAX_AMOUNT_LENGTH} AND ${text} ~ ${AMOUNT} THEN
    CASE WHEN ${digits} ~ ${DOUBTFUL_POINT} THEN CASE WHEN ${text} ~ ${WHOLE_CURRENCY} THEN replace(${digits}, '.', '') END
         WHEN ${text} ~ ${DOUBTFUL_EUROS} THEN NULL
         WHEN ${digits} ~ ${WITH_DECIMAL_POINT} THEN translate(${digits}, ${`,${SEPARATORS}`}, '')
         WHEN ${digits} ~ ${WITH_DECIMAL_COMMA} THEN translate(${digits}, ${`,.${SEPARATORS}`}, '.')
    END::numeric * CASE WHEN ${text} ~ ${NEGATIVE} THEN -1 ELSE 1 END
  END`;
}

/** The symbol or the code in such an amount, or NULL. */
export function currencyIn(value: Sql): Sql {
  const parts = sql`(regexp_match(${value} #>> '{}', ${AMOUNT}))`;
  return sql`CASE WHEN jsonb_typeof(${value}) = 'string' AND length(${value} #>> '{}') <= ${MAX_AMOUNT_LENGTH} THEN coalesce(${parts}[3], ${parts}[1]) END`;
}

/** The first of some properties that an object has, as jsonb: as it is spelled here, or else in any case and spacing. */
export function looseProperty(object: Sql, names: readonly string[]): Sql {
  const exact = names.reduceRight(
    (others, name) => sql`nullif(${object} -> ${name}::text, 'null'), ${others}`,
    sql`(
      SELECT value FROM LATERAL jsonb_each(${object}), unnest(${names}::text[]) WITH ORDINALITY AS wanted (name, rank)
      WHERE translate(lower(key), ' _-', '') = translate(lower(wanted.name), ' _-', '') AND value <> 'null'
      ORDER BY rank, key COLLATE "C" LIMIT 1
    )`,
  );
  return sql`coalesce(${exact})`;
}
