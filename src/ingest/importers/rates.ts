import sql from 'sql-template-tag';
import { PENDING_BASE } from '../../entities/exchange-rate.js';
import type { Json } from '../../entities/json.js';
import { InputError } from '../../errors.js';
import { checkCurrency } from '../../store/exchange-rates.js';
import { rateWriter, type RateRecord } from '../../store/write/rate-writer.js';
import { FieldMapping } from '../field-mapping.js';
import { looseName, quoted, RecordError } from '../records.js';
import { flatReader, type FlatRecord } from './flat-records.js';
import type { FileLayout, Importer, ReadOptions } from './importer.js';
import { flatValues } from './json-records.js';
import { amountIn, currencyIn, dayIn, isMissing } from './money-cells.js';
import { checkRates } from './rate-checks.js';

/** Headers that name the base currency, such as `rate_to_usd`, or for an indirect rate `units_per_eur`. */
const RATES_WITH_BASE = ['usd', 'eur', 'gbp']
  .flatMap((code) => [
    `rateto${code}`,
    `rate${code}`,
    `${code}rate`,
    `to${code}`,
    `per${code}`,
    `unitsper${code}`,
    `rateper${code}`,
  ])
  .join(' ');

const FIELDS = {
  date: {
    isRequired: true,
    spellings: ['date day', 'timeperiod ratedate effectivedate validfrom time timestamp'],
  },
  currency: {
    spellings: [
      'currency currencycode',
      'from fromcurrency sourcecurrency',
      'quote quotecurrency target targetcurrency code symbol ccy',
    ],
  },
  base: { spellings: ['to tocurrency targetcurrency', 'base basecurrency currencydenom'] },
  rate: { spellings: ['rate exchangerate fxrate', RATES_WITH_BASE, 'obsvalue value'] },
};

type Field = keyof typeof FIELDS;
type Layout = FileLayout<Field>;

/** A rate outside this range is no currency's, and would overflow or vanish in a conversion. */
const [MIN_RATE, MAX_RATE] = [1e-12, 1e12];

/** Makes the importer of exchange rates: the European Central Bank's table, or one of date, currency and rate. */
export function rateImporter(options: ReadOptions): Importer<RateRecord, Field> {
  const mapping = new FieldMapping(FIELDS, options.columns ?? {});
  const base = options.base === undefined ? undefined : checkCurrency(options.base);
  let isAssumed = false;
  return {
    writer: rateWriter,
    mapping,
    namedValues: (value) => flatValues(value, mapping.hasKey),

    reader(layout, outcomes) {
      const { currency, rate } = layout.columns;
      const isLong = currency !== undefined && rate !== undefined;
      if (isLong && !options.quotation) isAssumed = true;
      const read = isLong
        ? rowReader(layout, { ...options, base })
        : tableReader(layout, { ...options, base });
      return flatReader(layout, mapping, outcomes, read);
    },

    async review(db, staging, game, warn) {
      const pending = sql`SELECT position, ${game?.reportingCurrency ?? PENDING_BASE}::text FROM ${await staging.incoming()} incoming WHERE base = ${PENDING_BASE}`;
      if ((await staging.revise('base', pending)) > 0 && !game?.reportingCurrency)
        warn(
          'These rates name no base currency, and take the reporting currency when the game is given one. To name it, pass --base.',
        );
      await checkRates(db, await staging.incoming(), isAssumed ? warn : null);
    },
  };
}

/** Returns a reader of rows of date, currency and rate, which may also name the base. */
function rowReader(layout: Layout, options: ReadOptions): (record: FlatRecord<Field>) => RateRecord {
  const [rateHeader, baseHeader] = [looseName(layout.columns.rate!), looseName(layout.columns.base ?? '')];
  const baseInHeader = /usd|eur|gbp/.exec(rateHeader)?.[0].toUpperCase();
  // "From" and "to" say which way a rate goes. A currency that is called the base is the one of which there is one unit.
  const isIndirect = options.quotation
    ? options.quotation === 'indirect'
    : /per[a-z]{3}$/.test(rateHeader) || /^base|denom$/.test(baseHeader);
  return (record) => {
    const ownBase = record.field('base');
    return {
      day: dayIn(layout, layout.columns.date!, record.field('date')),
      currency: currencyIn(record.field('currency')),
      base: ownBase === undefined ? (options.base ?? baseInHeader ?? PENDING_BASE) : currencyIn(ownBase),
      rate: rateIn(layout, layout.columns.rate!, record.field('rate')),
      isIndirect,
    };
  };
}

/** Returns a reader of a table with a column for each currency, as the European Central Bank's has: units for one euro. */
function tableReader(layout: Layout, options: ReadOptions): (record: FlatRecord<Field>) => RateRecord[] {
  const names = [...layout.firstValues.keys()].filter(
    (name) => !Object.values(layout.columns).includes(name),
  );
  const columns = names.flatMap((column) => {
    const code = /^(?:rates\.)?([A-Z]{3})$/i.exec(column)?.[1];
    return code &&
      (code === code.toUpperCase() || Intl.supportedValuesOf('currency').includes(code.toUpperCase()))
      ? { column, currency: code.toUpperCase() }
      : [];
  });
  if (columns.length === 0 && layout.firstValues.size > 0)
    throw new InputError(
      'A table of rates has a column for each currency, or the columns date, currency and rate. ' +
        `Name those with --column currency=<header> --column rate=<header>. The columns are ${[...layout.firstValues.keys()].slice(0, 30).map(quoted).join(', ')}.`,
    );
  const has = (code: string): boolean => columns.some(({ currency }) => currency === code);
  if (!options.base && layout.columns.base === undefined) {
    if (has('EUR'))
      throw new InputError(
        'The table has a column for EUR, so its rates are against another currency. Name that with --base.',
      );
    if (!has('USD'))
      layout.warn(
        "The rates are taken for units for one euro, as the European Central Bank's are. For another currency, pass --base.",
      );
  }

  return (record) => {
    const day = dayIn(layout, layout.columns.date!, record.field('date'));
    const base = currencyIn(record.field('base') ?? options.base ?? 'EUR');
    const rates = columns.flatMap(({ column, currency }) => {
      const value = record.cell(column);
      return isMissing(value)
        ? []
        : {
            day,
            currency,
            base,
            rate: rateIn(layout, column, value),
            isIndirect: options.quotation !== 'direct',
          };
    });
    if (rates.length === 0) throw new RecordError('The row has no rate.');
    return rates;
  };
}

function rateIn(layout: Layout, column: string, value: Json | undefined): number {
  const { amount } = amountIn(layout, column, value, 'rate');
  if (amount < MIN_RATE || amount > MAX_RATE)
    throw new RecordError(
      `The rate ${quoted(value)} is not between ${MIN_RATE} and ${MAX_RATE.toExponential()}.`,
    );
  return amount;
}
