import { inWords } from '../../analytics/words.js';
import type { SubjectColumn } from '../../entities/subject.js';
import { InputError } from '../../errors.js';
import { isProperty } from '../../store/conditions.js';
import type { Db } from '../../store/database.js';
import { anyRowHas, thinned, type Cell } from '../../store/subjects/rows.js';
import { MAX_PROPERTY_COLUMNS, propertyColumns, type Subject } from '../../store/subjects/subject.js';
import { nearestNames } from '../nearest-names.js';

/** Enough rows to see what kind of thing a column is. */
export const SAMPLED_ROWS = 10_000;

export async function allColumns(db: Db, subject: Subject, warnings: string[]): Promise<SubjectColumn[]> {
  const properties = await propertyColumns(db, subject);
  if (properties.length > MAX_PROPERTY_COLUMNS)
    warnings.push(`Only the ${MAX_PROPERTY_COLUMNS} commonest properties are included. Name any others.`);
  return [...subject.builtIn, ...properties.slice(0, MAX_PROPERTY_COLUMNS)];
}

/** The columns of some names, in order. One that no row has is an error, since it would read as all missing. */
export async function namedColumns(
  db: Db,
  subject: Subject,
  names: readonly string[],
): Promise<SubjectColumn[]> {
  if (new Set(names).size > MAX_PROPERTY_COLUMNS)
    throw new InputError(`Name at most ${MAX_PROPERTY_COLUMNS} fields.`);
  const others = names.filter((name) => !subject.builtIn.some((column) => column.name === name));
  const known = [
    ...subject.builtIn,
    ...(others.length > 0 ? await propertyColumns(db, subject, others) : []),
  ];
  const unknown = names.find((name) => !known.some((column) => column.name === name));
  if (unknown === undefined) return names.map((name) => known.find((column) => column.name === name)!);
  return refuse(db, subject, unknown);
}

/** Refuses a property that no row has, as a misspelling would otherwise read as a zero. */
export async function checkFields(db: Db, subject: Subject, names: readonly string[]): Promise<void> {
  for (const name of new Set(names.filter(isProperty)))
    if (!Object.hasOwn(subject.fields.builtIn, name) && !(await anyRowHas(db, subject, name)))
      await refuse(db, subject, name);
}

async function refuse(db: Db, subject: Subject, unknown: string): Promise<never> {
  const all = await allColumns(db, subject, []);
  const problem = isProperty(unknown)
    ? `No ${subject.noun} has a value for ${JSON.stringify(unknown)}`
    : `${JSON.stringify(unknown)} is not among the columns of ${subject.noun}s`;
  throw new InputError(
    `${problem}.${nearestNames(
      unknown,
      all.map(({ name }) => name),
    )}`,
  );
}

export function sampleOf(subject: Subject, rows: number): Subject {
  return thinned(subject, rows / SAMPLED_ROWS);
}

/** The ranges of dates from 2001 to 2099 as `yyyymmdd`, as `yyyymmddhhmmss`, and as seconds, milliseconds and microseconds. */
const TIME_RANGES = [
  [20010101, 20991231],
  [20010101e6, 20991232e6],
  [1e9, 4.1e9],
  [1e12, 4.1e12],
  [1e15, 4.1e15],
] as const;

/** Whether a column says which row it is, or when, instead of what it is like. `sample` is some of its values. */
export function labelKind(name: string, sample: readonly Cell[]): 'an identifier' | 'a time' | undefined {
  const words = inWords(name);
  const values = sample.filter((cell) => cell !== null);
  const numbers = Float64Array.from(values.filter((cell) => typeof cell === 'number')).sort();
  const [least = NaN, most = NaN] = [numbers[0], numbers.at(-1)];

  if (/\b(date|timestamp|at)$/.test(words) || TIME_RANGES.some(([from, to]) => least >= from && most <= to))
    return 'a time';
  if (values.length > 0 && values.every((cell) => /^\d{4}-\d\d-\d\d/.test(String(cell)))) return 'a time';
  const isSerial = numbers.every((value, place) => value === least + place);
  const isUnique =
    values.length >= 20 && (numbers.length > 0 ? isSerial : new Set(values).size > values.length / 2);
  // A code in letters, such as a country's, is a category. One in digits would pass for a quantity.
  const isNamedSo =
    /\b(id|uid|uuid|tag|index|zip|phone|url)$|^(user|player|device|account)id$/.test(words) ||
    (numbers.length > 0 && /\bcode$/.test(words));
  // `has_phone` and `skill_index` only end like one.
  const isMeasure =
    numbers.some((value) => !Number.isInteger(value)) ||
    (values.length > 0 && values.every((cell) => /^(0|1|true|false)$/.test(String(cell))));
  return isUnique || (isNamedSo && !isMeasure) ? 'an identifier' : undefined;
}
