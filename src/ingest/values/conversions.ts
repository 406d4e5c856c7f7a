import { AMBIGUOUS_POINT, splitAmount } from '../../analytics/written-amounts.js';
import { BOOLEAN_WORDS } from '../../analytics/boolean-words.js';
import { inWords } from '../../analytics/words.js';
import type { Json } from '../../entities/json.js';
import { quoted } from '../records.js';
import { BOOLEAN } from './column-profile.js';
import type { Conventions } from './conventions.js';
import { MISSING } from './missing.js';

/*
 * Conversions improve on the first parse of a cell: `Yes` becomes true, and `$4.99` becomes 4.99 with a currency. They
 * are a separate step because an event without an id is identified by a hash of its cells as `Conventions.typed` parses
 * them. That parse must never change, so that a file gives the same event ids in every release.
 */

/** A cell's converted value (undefined if it is missing), and the currency that it was written with. */
export interface Converted {
  value: Json | undefined;
  currency?: string | undefined;
}

/** Converts one cell, or returns undefined to leave the cell as it is. */
export type Conversion = (cell: string) => Converted | undefined;

/**
 * Tells whether a column must not be converted because the game already stores its property as text. Otherwise one
 * value would be stored in two forms, such as "Yes" and true.
 */
export type StaysText = (column: string, wouldBe: 'boolean' | 'number') => Promise<boolean>;

/**
 * Matches the words of a column name such as `country code` or `variant`. These columns never become booleans: `NO` is
 * also Norway, and a variant's name must stay as its experiment spells it.
 */
const LABEL_COLUMN =
  /\b(?:country|region|language|lang|locale|variant|variation|experiment)(?: (?:code|id|name))?$/;

/** Matches a number such as `1.200`, whose point may be a decimal point or a thousands separator. */
const HAS_AMBIGUOUS_POINT = new RegExp(AMBIGUOUS_POINT);

/** Chooses a conversion for each column of yes/no words, amounts of money, or numbers with points between thousands. */
export async function findConversions(
  columns: readonly string[],
  conventions: Conventions,
  staysText: StaysText,
  warn: (warning: string) => void,
): Promise<Map<string, Conversion>> {
  const conversions = new Map<string, Conversion>();
  for (const column of columns) {
    const profile = conventions.profile(column);
    if (profile.isYesOrNo) {
      if (!LABEL_COLUMN.test(inWords(column)) && !(await staysText(column, 'boolean')))
        conversions.set(column, toBoolean(column, warn));
    } else if (profile.isAmounts && profile.currencies.size > 1) {
      conventions.expectText(column);
      warn(
        `The column ${quoted(column)} is kept as text, since it mixes ${[...profile.currencies].join(' and ')}. Revenue reads each amount in its own currency.`,
      );
    } else if (profile.isAmounts) {
      if (!(await staysText(column, 'number'))) conversions.set(column, toAmount(column, conventions, warn));
    } else if (conventions.hasThousandsPoints(column)) {
      conversions.set(column, toThousands(column, warn));
    }
    if (conversions.has(column)) conventions.expectText(column);
  }
  return conversions;
}

function toBoolean(column: string, warn: (warning: string) => void): Conversion {
  return (cell) => {
    const value = BOOLEAN_WORDS.get(cell.toLowerCase());
    if (value !== undefined || MISSING.test(cell)) return { value };
    const word = BOOLEAN.exec(cell);
    if (word) return { value: word[1] !== undefined };
    warn(`The column ${quoted(column)} holds booleans, but some cells are not. Those are kept as text.`);
    return undefined;
  };
}

/** Converts amounts in the column's one currency to numbers. Other cells stay text, with a warning. */
function toAmount(column: string, conventions: Conventions, warn: (warning: string) => void): Conversion {
  const [columnCurrency] = conventions.profile(column).currencies;
  return (cell) => {
    if (MISSING.test(cell)) return { value: undefined };
    const amount = splitAmount(cell);
    // In JSON, a plain number is put in quotes on purpose, to keep it exact, so it stays text.
    if (!amount && !conventions.isTable) return undefined;
    const { number = cell, currency = columnCurrency } = amount ?? {};
    const value = currency === columnCurrency ? conventions.amount(column, number, currency) : undefined;
    if (typeof value === 'number') return { value, currency };
    warn(
      value === 'doubtful'
        ? `Some amounts in the column ${quoted(column)} have an unclear decimal mark, and are kept as text. Say which with --decimal point or --decimal comma.`
        : `The column ${quoted(column)} holds amounts${columnCurrency ? ` in ${columnCurrency}` : ''}, but some cells are not. Those are kept as text.`,
    );
    return undefined;
  };
}

/** Converts a cell such as `1.200` to 1200, for a column whose points are thousands separators. */
function toThousands(column: string, warn: (warning: string) => void): Conversion {
  return (cell) => {
    if (!HAS_AMBIGUOUS_POINT.test(cell.replace(/^[-+]/, ''))) return undefined;
    warn(
      `Points in the column ${quoted(column)} are taken to set off thousands, since other columns have decimal commas. If they don't, pass --decimal point.`,
    );
    return { value: Number(cell.replace('.', '')) };
  };
}
