import sql, { type Sql } from 'sql-template-tag';
import { PENDING_BASE } from '../../entities/exchange-rate.js';
import { InputError } from '../../errors.js';
import { query, type Db } from '../../store/database.js';
import type { RateRecord } from '../../store/write/rate-writer.js';

/** One unit of each `WEAK` currency has always been worth far less than one of each `STRONG` one. */
const WEAK = 'JPY KRW INR IDR VND HUF CLP COP PHP THB TWD CZK ISK NGN PKR'.split(' ');
const STRONG = 'USD EUR GBP CHF CAD AUD'.split(' ');

const ADVICE =
  'Name the currency that the rates are against with --base. Pass --quotation direct if a rate is the value of one unit in it, ' +
  'or --quotation indirect if it is the units for one of it.';

/**
 * Refuses staged `RateRecord`s that can't be right as they were read, since a file rarely says which way its rates go. If
 * that way was assumed, `warn` is told how a rate was understood.
 */
export async function checkRates(
  db: Db,
  incoming: Sql,
  warn: ((warning: string) => void) | null,
): Promise<void> {
  const first = async (test: Sql): Promise<RateRecord | undefined> => {
    const statement = sql`SELECT day, currency, base, rate::float, is_indirect AS "isIndirect" FROM ${incoming} incoming WHERE ${test} ORDER BY position LIMIT 1`;
    return (await query<RateRecord>(db, statement))[0];
  };
  const isWorthMore = sql`(rate > 1) <> is_indirect`;
  const absurd = await first(sql`rate <> 1 AND (
    currency = base
    OR (${isWorthMore} AND currency = ANY(${WEAK}) AND base = ANY(${[...STRONG, PENDING_BASE]}))
    OR (NOT ${isWorthMore} AND currency = ANY(${STRONG}) AND base = ANY(${WEAK}))
  )`);
  if (absurd)
    throw new InputError(
      `As it was read, the file says that ${describe(absurd)}, which can't be right. ${ADVICE}`,
    );

  const clash = await first(sql`(file, day, currency, base) IN (
    SELECT file, day, currency, base FROM ${incoming} repeated GROUP BY 1, 2, 3, 4 HAVING min(rate) <> max(rate)
  )`);
  if (clash)
    throw new InputError(
      `The file has different rates for ${clash.currency} on ${clash.day}. Keep one for each currency and day.`,
    );

  const example = warn && (await first(sql`currency <> base`));
  if (example)
    warn(
      `The rates were read so that ${describe(example)}. If they go the other way, pass --quotation ${example.isIndirect ? 'direct' : 'indirect'}.`,
    );
}

function describe({ day, currency, base, rate, isIndirect }: RateRecord): string {
  const other = base === PENDING_BASE ? 'of the reporting currency' : base;
  return `1 ${isIndirect ? other : currency} was ${rate} ${isIndirect ? currency : other} on ${day}`;
}
