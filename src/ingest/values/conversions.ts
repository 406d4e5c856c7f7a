import { DOUBTFUL_POINT, splitAmount } from '../../analytics/written-amounts.js';
import { BOOLEAN_WORDS } from '../../analytics/boolean-words.js';
import { inWords } from '../../analytics/words.js';
import type { Json } from '../../entities/json.js';
import { quoted } from '../records.js';
import { BOOLEAN } from './column-survey.js';
import type { Conventions } from './conventions.js';
import { MISSING } from './missing.js';

/*
 * An event without an id is identified by its cells as `Conventions.typed` reads them, so that reading must never change.
 * What can be read better is converted afterwards, here, and a file is the same events in every version.
 */

/** A cell's value, which it has none of if undefined, and the currency that it was written with. */
export interface Converted {
  value: Json | undefined;
  currency?: string | undefined;
}

/** Gives undefined for a cell that stays as it is. */
export type Conversion = (cell: string) => Converted | undefined;

/** Whether the game holds a column's property as text. Converting it would then split each of its values in two. */
export type StaysText = (column: string, wouldBe: 'boolean' | 'number') => Promise<boolean>;

/** `NO` is also Norway, and a variant's name has to stay as its experiment has it. */
const LABEL = /\b(?:country|region|language|lang|locale|variant|variation|experiment)(?: (?:code|id|name))?$/;

const HAS_DOUBTFUL_POINT = new RegExp(DOUBTFUL_POINT);

/** The conversion of each of these columns that has one. */
export async function findConversions(
  columns: readonly string[],
  conventions: Conventions,
  staysText: StaysText,
  warn: (warning: string) => void,
): Promise<Map<string, Conversion>> {
  const conversions = new Map<string, Conversion>();
  for (const column of columns) {
    const survey = conventions.survey(column);
    if (survey.isYesOrNo) {
      if (!LABEL.test(inWords(column)) && !(await staysText(column, 'boolean')))
        conversions.set(column, toBoolean(column, warn));
    } else if (survey.isAmounts && survey.currencies.size > 1) {
      conventions.expectText(column);
      warn(
        `The column ${quoted(column)} is kept as text, since it mixes ${[...survey.currencies].join(' and ')}. Revenue reads each amount in its own currency.`,
      );
    } else if (survey.isAmounts) {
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

function toAmount(column: string, conventions: Conventions, warn: (warning: string) => void): Conversion {
  const [usual] = conventions.survey(column).currencies;
  return (cell) => {
    if (MISSING.test(cell)) return { value: undefined };
    const amount = splitAmount(cell);
    // JSON has a number in quotes to keep it exact.
    if (!amount && !conventions.isTable) return undefined;
    const { number = cell, currency = usual } = amount ?? {};
    const value = currency === usual ? conventions.amount(column, number, currency) : undefined;
    if (typeof value === 'number') return { value, currency };
    warn(
      value === 'doubtful'
        ? `Some amounts in the column ${quoted(column)} have two readings, and are kept as text. Say which with --decimal point or --decimal comma.`
        : `The column ${quoted(column)} holds amounts${usual ? ` in ${usual}` : ''}, but some cells are not. Those are kept as text.`,
    );
    return undefined;
  };
}

function toThousands(column: string, warn: (warning: string) => void): Conversion {
  return (cell) => {
    if (!HAS_DOUBTFUL_POINT.test(cell.replace(/^[-+]/, ''))) return undefined;
    warn(
      `Points in the column ${quoted(column)} are taken to set off thousands, since other columns have decimal commas. If they don't, pass --decimal point.`,
    );
    return { value: Number(cell.replace('.', '')) };
  };
}
