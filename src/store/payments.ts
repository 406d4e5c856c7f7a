import sql, { join, raw, type Sql } from 'sql-template-tag';
import { codesBySymbol, CURRENCIES_BY_DECIMALS, currencyPropertyOf } from '../analytics/currencies.js';
import type { MoneyUnit, RevenueSetting } from '../entities/game.js';
import { currencyIn } from './amounts.js';
import { POSTGRES } from './dialect.js';
import { numberOrAmountIn, stringIn } from './jsonb-values.js';
import { joinLooseProperty } from './loose-property.js';

/**
 * Builds the joins that read a revenue event's jsonb `properties` as a payment. They add the columns `amount`, in whole
 * units and NULL if it is no number, and `currency`. The currency comes from the game's currency property, the amount's
 * companion property, the amount's own text (as in "$4.99") or the game's default, in that order.
 */
export function joinPayment(properties: Sql, setting: RevenueSetting): Sql {
  const { amountProperty, currencyProperty, defaultCurrency, unit = 'MAJOR' } = setting;
  const amount = joinLooseProperty(properties, amountProperty, sql`loose_amount`);
  const currency = joinLooseProperty(properties, currencyProperty, sql`loose_currency`);
  const ownCurrency = joinLooseProperty(
    properties,
    currencyPropertyOf(amountProperty),
    sql`loose_own_currency`,
  );
  const textOf = (value: Sql): Sql => sql`nullif(trim(${value} #>> '{}'), '')`;
  const codes = JSON.stringify(codesBySymbol(defaultCurrency));
  // Each `unnest` makes Postgres compute its values once, and not for every use.
  return sql`
    ${amount.join} ${currency.join} ${ownCurrency.join},
    LATERAL unnest(ARRAY[${amount.value}]) given,
    LATERAL unnest(ARRAY[coalesce(${textOf(currency.value)}, ${textOf(ownCurrency.value)}, ${currencyIn(POSTGRES, stringIn(sql`given`))})]) named,
    LATERAL unnest(ARRAY[upper(coalesce(${codes}::jsonb ->> named, named, ${defaultCurrency}))]) currency,
    LATERAL unnest(ARRAY[${numberOrAmountIn(sql`given`)} * ${wholeUnitsIn(unit, sql`currency`)}]) amount`;
}

/** Builds the exact `numeric` that an amount of 1 stands for. */
function wholeUnitsIn(unit: MoneyUnit, currency: Sql): Sql {
  if (unit !== 'MINOR') return raw({ MAJOR: '1', HUNDREDTHS: '1e-2', MILLIONTHS: '1e-6' }[unit]);
  const cases = Object.entries(CURRENCIES_BY_DECIMALS).map(
    ([decimals, codes]) => sql`WHEN ${currency} = ANY(${codes}) THEN ${raw(`1e-${decimals}`)}`,
  );
  return sql`CASE ${join(cases, ' ')} ELSE 1e-2 END`;
}
