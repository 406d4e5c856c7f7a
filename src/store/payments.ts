import sql, { join, raw, type Sql } from 'sql-template-tag';
import { codesBySymbol, CURRENCIES_BY_DECIMALS, currencyPropertyOf } from '../analytics/currencies.js';
import { MAX_AMOUNT } from '../analytics/money.js';
import type { MoneyUnit, RevenueSetting } from '../entities/game.js';
import { currencyIn } from './amounts.js';
import { POSTGRES } from './dialect.js';
import { numberOrAmountIn, stringIn } from './jsonb-values.js';
import { joinLooseProperty } from './loose-property.js';
import { eventsOf } from './revenue-settings.js';

/* Builds the SQL that turns revenue events into a player's payments, a JSON list of `DailyPayments`. */

const WHOLE_UNITS = { MAJOR: '1', HUNDREDTHS: '1e-2', THOUSANDTHS: '1e-3', MILLIONTHS: '1e-6' };

/**
 * Builds an aggregate that lists the revenue events among some rows of `activity`, or is NULL if there are none. Each is
 * its properties, with `$payment` added: `[name, milliseconds since 1970]`.
 */
export function listRevenueEvents(settings: readonly RevenueSetting[]): Sql {
  if (settings.length === 0) return sql`NULL::jsonb`;
  const stamp = sql`jsonb_build_array(name, (1000 * extract(epoch FROM occurred_at))::bigint)`;
  return sql`jsonb_agg(properties || jsonb_build_object('$payment', ${stamp})) FILTER (WHERE name = ANY(${eventsOf(settings)}))`;
}

/**
 * Builds a player's payments with `newEvents` added to the `earlier` ones. `newEvents` is a JSON list of `[day since 1970,
 * that day's listRevenueEvents]`, or NULL if there are none.
 *
 * With ads, a player has payments on every day. So only those from the first new day on are added up again, unless a new
 * event has an order id, which any earlier payment may have too.
 */
export function addPayments(newEvents: Sql, earlier: Sql, settings: readonly RevenueSetting[]): Sql {
  if (settings.length === 0) return sql`NULL::jsonb`;
  // Citus allows no union here, so each setting's entries are a list of their own.
  const lists = settings.map((_, index) => raw(`entries_${index}`));
  const added = settings.map(
    (setting, index) => sql`LATERAL (${entriesOf(newEvents, setting)}) ${lists[index]} (${lists[index]})`,
  );
  const orderEvents = JSON.stringify({
    events: eventsOf(settings.filter(({ orderIdProperty }) => orderIdProperty)),
  });
  const earlierWhere = (test: '<' | '>='): Sql =>
    sql`jsonb_path_query_array(coalesce(${earlier}, '[]'), ${raw(`'strict $[*] ? (@[0] ${test} $day)'`)}, first_day)`;
  return sql`CASE WHEN ${newEvents} IS NULL THEN ${earlier} ELSE (
    SELECT ${earlierWhere('<')} || coalesce(recent, '[]')
    FROM (
      SELECT jsonb_build_object('day', min(
        CASE WHEN jsonb_path_exists(pair -> 1, '$[*]."$payment"[0] ? (@ == $events[*])', ${orderEvents}) THEN 0 ELSE (pair -> 0)::integer END
      )) AS first_day
      FROM LATERAL jsonb_array_elements(${newEvents}) pair
    ) changed, ${join(added)},
    LATERAL (${sumEntries(join([earlierWhere('>='), ...lists], ' || '))}) summed (recent)
  ) END`;
}

/** Selects a JSON list with one `DailyPayments` for each of the `newEvents` that a setting names. */
function entriesOf(newEvents: Sql, setting: RevenueSetting): Sql {
  const isUsable = sql`abs(amount) < ${MAX_AMOUNT}`;
  return sql`
    SELECT coalesce(jsonb_agg(jsonb_build_array(
      pair -> 0, currency, CASE WHEN ${isUsable} THEN amount END, coalesce(kind = 'PURCHASE' AND amount > 0 AND ${isUsable}, false),
      (amount IS NULL)::integer, (${isUsable} IS FALSE)::integer, ${setting.event}::text, kind, order_id, payment #> '{$payment,1}'
    )), '[]')
    FROM LATERAL jsonb_array_elements(${newEvents}) pair,
         LATERAL jsonb_path_query(pair -> 1, 'strict $[*] ? (@."$payment"[0] == $event)', ${JSON.stringify({ event: setting.event })}) payment
         ${joinPayment(sql`payment`, setting)}`;
}

/** Adds up a JSON list of `DailyPayments`, and selects the result. Of the entries of one kind and order, only the earliest that has an amount counts. */
function sumEntries(entries: Sql): Sql {
  return sql`
    SELECT jsonb_agg(
      jsonb_build_array(day, currency, amount::text, has_paid, unread, too_large, event, kind) ||
      CASE WHEN order_id IS NULL THEN '[]' ELSE jsonb_build_array(order_id, at) END
      ORDER BY day, currency, event, kind, order_id
    )
    FROM (
      SELECT day, currency, event, kind, order_id, min(at) AS at, sum(amount) AS amount, bool_or(has_paid) AS has_paid,
             sum(unread) AS unread, sum(too_large) AS too_large
      FROM (
        SELECT *, row_number() OVER (PARTITION BY kind, order_id ORDER BY amount IS NULL, day, at NULLS FIRST, amount DESC, currency, event) AS sending
        FROM (
          SELECT (entry -> 0)::integer, entry ->> 1, (entry ->> 2)::numeric, (entry -> 3)::boolean, (entry -> 4)::integer,
                 (entry -> 5)::integer, entry ->> 6, entry ->> 7, entry ->> 8, (entry ->> 9)::bigint
          FROM LATERAL jsonb_array_elements(${entries}) entry
        ) payments (day, currency, amount, has_paid, unread, too_large, event, kind, order_id, at)
      ) numbered
      WHERE order_id IS NULL OR sending = 1 GROUP BY 1, 2, 3, 4, 5
    ) days`;
}

/**
 * Builds the joins that read a revenue event's jsonb `properties` as a payment. They add these columns:
 * - `amount`: in whole units, negative for a refund, and NULL if it is no number.
 * - `currency`: from the currency property, the amount's companion property, the amount's own text (as in "$4.99") or the
 *   setting's default, in that order.
 * - `kind`: the setting's, except that a negative purchase is a refund.
 * - `order_id`: NULL if the event has none.
 */
function joinPayment(properties: Sql, setting: RevenueSetting): Sql {
  const { amountProperty, currencyProperty, orderIdProperty, defaultCurrency } = setting;
  const { unit = 'MAJOR', kind = 'PURCHASE' } = setting;
  const amount = joinLooseProperty(properties, amountProperty, sql`loose_amount`);
  const currency = joinLooseProperty(properties, currencyProperty, sql`loose_currency`);
  const ownCurrency = joinLooseProperty(
    properties,
    currencyPropertyOf(amountProperty),
    sql`loose_own_currency`,
  );
  const order = orderIdProperty ? joinLooseProperty(properties, orderIdProperty, sql`loose_order`) : null;
  const textOf = (value: Sql): Sql => sql`nullif(trim(${value} #>> '{}'), '')`;
  const codes = JSON.stringify(codesBySymbol(defaultCurrency));
  // Ad networks write -1 for an impression whose revenue they don't know.
  const signed = { PURCHASE: sql`written`, AD: sql`nullif(written, -1)`, REFUND: sql`-abs(written)` }[kind];
  // An order's negative purchases are its refund in parts, unless their amounts are the same.
  const part =
    kind === 'PURCHASE' ? sql`CASE WHEN written < 0 THEN ' ' || trim_scale(written) ELSE '' END` : sql`''`;
  // Each `unnest` makes Postgres compute its values once, and not for every use.
  return sql`
    ${amount.join} ${currency.join} ${ownCurrency.join} ${order?.join ?? raw('')},
    LATERAL unnest(ARRAY[${amount.value}]) given,
    LATERAL unnest(ARRAY[coalesce(${textOf(currency.value)}, ${textOf(ownCurrency.value)}, ${currencyIn(POSTGRES, stringIn(sql`given`))})]) named,
    LATERAL unnest(ARRAY[upper(coalesce(${codes}::jsonb ->> named, named, ${defaultCurrency}))], ARRAY[${numberOrAmountIn(sql`given`)}]) parsed (currency, written),
    LATERAL unnest(
      ARRAY[${signed} * ${wholeUnitsIn(unit, sql`currency`)}],
      ARRAY[${kind === 'PURCHASE' ? sql`CASE WHEN written < 0 THEN 'REFUND' ELSE 'PURCHASE' END` : sql`${kind}::text`}],
      ARRAY[${order ? sql`${orderIdIn(textOf(order.value))} || ${part}` : sql`NULL::text`}]
    ) paid (amount, kind, order_id)`;
}

/** Turns what exporters write for a missing order id into NULL, or every order without an id would count as one. */
function orderIdIn(text: Sql): Sql {
  return sql`CASE WHEN lower(${text}) <> ALL('{(not set),"null",undefined,unknown,none,nan,n/a,-}') THEN ${text} END`;
}

/** Builds the exact `numeric` that an amount of 1 stands for. */
function wholeUnitsIn(unit: MoneyUnit, currency: Sql): Sql {
  if (unit !== 'MINOR') return raw(WHOLE_UNITS[unit]);
  const cases = Object.entries(CURRENCIES_BY_DECIMALS).map(
    ([decimals, codes]) => sql`WHEN ${currency} = ANY(${codes}) THEN ${raw(`1e-${decimals}`)}`,
  );
  return sql`CASE ${join(cases, ' ')} ELSE 1e-2 END`;
}

/**
 * Selects the `player_id` and `payments` of each player who has revenue events among `events`, a FROM and WHERE clause of
 * rows of that table.
 */
export function paymentsOfEvents(events: Sql, day: Sql, settings: readonly RevenueSetting[]): Sql {
  return sql`
    SELECT player_id, ${addPayments(sql`days`, sql`NULL::jsonb`, settings)} AS payments FROM (
      SELECT player_id, jsonb_agg(jsonb_build_array(day, paid)) AS days FROM (
        SELECT player_id, ${day} - DATE '1970-01-01' AS day, ${listRevenueEvents(settings)} AS paid
        FROM ${events} AND name = ANY(${eventsOf(settings)}) GROUP BY 1, 2
      ) days GROUP BY 1
    ) payers`;
}
