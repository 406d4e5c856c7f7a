import { inWords } from '../../analytics/words.js';
import { eventValueOf, isProperty } from '../../entities/built-in-fields.js';
import type { SubjectColumn } from '../../entities/subject.js';
import { InputError } from '../../errors.js';
import { samplePropertyNames } from '../../store/events/catalogue.js';
import { isBuiltIn } from '../../store/fields.js';
import { lookUpFields } from '../../store/player-fields.js';
import type { AggregateQuery } from '../../store/reads/aggregate.js';
import type { Cell } from '../../store/reads/backend.js';
import type { Reads } from '../../store/reads/reads.js';
import { anyRowHas } from '../../store/subjects/rows.js';
import { subjectOf, type Subject } from '../../store/subjects/subject.js';
import { nearestNames } from '../nearest-names.js';

const MAX_PROPERTY_COLUMNS = 200;
export const MAX_LISTED_PROPERTIES = 1000;
/** A property is typed as a number, or as a boolean, if at least this many tenths of its values are of that type. */
const MIN_TENTHS_OF_TYPE = 9;

/**
 * Infers a column type for the properties in `names`, or for all if it is null, and returns the commonest first. Lists and
 * objects are ignored.
 */
async function propertyColumns(
  reads: Reads,
  subject: Subject,
  names: string[] | null,
): Promise<SubjectColumn[]> {
  const form = { form: { own: 'value' } };
  const counts = new Map<string, Record<string, number>>();
  const query: AggregateQuery = {
    selection: { rows: 'properties', of: subject.selection, names: names && [...new Set(names)] },
    keys: [{ text: { own: 'name' } }, form],
    measures: [{ aggregate: 'COUNT' }],
    order: [{ key: 0 }],
  };
  await reads.aggregate(query, ({ key, values }) => {
    const [name, kind] = key as [string, string | null];
    if (kind !== null && isProperty(name) && !isBuiltIn(subject.fields, name))
      counts.set(name, { ...counts.get(name), [kind]: values[0] as number });
  });
  return [...counts]
    .map(([name, forms]) => ({ all: sumOf(forms), column: { name, type: dominantType(forms) } }))
    .sort((a, b) => b.all - a.all)
    .map(({ column }) => column);
}

function sumOf(forms: Record<string, number>): number {
  return Object.values(forms).reduce((sum, count) => sum + count, 0);
}

/** Chooses a column's type from how many of its values have each form. */
function dominantType(forms: Record<string, number>): SubjectColumn['type'] {
  const { BOOLEAN = 0, BOOLEAN_TEXT = 0, NUMBER = 0 } = forms;
  const isDominant = (some: number): boolean => 10 * some >= MIN_TENTHS_OF_TYPE * sumOf(forms);
  return isDominant(BOOLEAN + BOOLEAN_TEXT) ? 'BOOLEAN' : isDominant(NUMBER + BOOLEAN) ? 'NUMBER' : 'TEXT';
}

/**
 * Returns the columns among `names` that come from a player's activity, and are used only when named. A field such as
 * `$first:level` is left out if no player has a value for it.
 */
async function activityColumns(
  reads: Reads,
  { selection }: Subject,
  names: string[],
): Promise<SubjectColumn[]> {
  const columns: SubjectColumn[] = [
    { name: '$daysInactive', type: 'NUMBER' },
    { name: '$lastActiveDay', type: 'TEXT' },
  ];
  for (const name of new Set(names.filter(eventValueOf))) {
    await lookUpFields(reads.db, reads.game, [name]);
    const forms: Record<string, number> = {};
    await reads.aggregate(
      { selection, keys: [{ form: name }], measures: [{ aggregate: 'COUNT' }] },
      ({ key: [form], values }) => {
        if (form != null) forms[form] = values[0] as number;
      },
    );
    if (sumOf(forms) > 0) columns.push({ name, type: dominantType(forms) });
  }
  return columns;
}

/** Returns the built-in columns of a subject (a table of players or clans), and then its commonest properties. */
export async function allColumns(
  reads: Reads,
  subject: Subject,
  warnings: string[],
): Promise<SubjectColumn[]> {
  const properties = await propertyColumns(reads, subject, null);
  if (properties.length > MAX_PROPERTY_COLUMNS)
    warnings.push(`Only the ${MAX_PROPERTY_COLUMNS} commonest properties are included. Name any others.`);
  return [...subject.builtIn, ...properties.slice(0, MAX_PROPERTY_COLUMNS)];
}

/** Lists the properties of all of a game's players, the commonest first. */
export async function listPlayerProperties(reads: Reads): Promise<SubjectColumn[]> {
  const players = await subjectOf(reads.db, reads.game, 'PLAYERS');
  return (await propertyColumns(reads, players, null)).slice(0, MAX_LISTED_PROPERTIES);
}

/** Returns the column for each name, in order. A name that no row has is an error, since it would look all missing. */
export async function namedColumns(
  reads: Reads,
  subject: Subject,
  names: readonly string[],
): Promise<SubjectColumn[]> {
  if (new Set(names).size > MAX_PROPERTY_COLUMNS)
    throw new InputError(`Name at most ${MAX_PROPERTY_COLUMNS} fields.`);
  const others = names.filter((name) => !subject.builtIn.some((column) => column.name === name));
  const known = [
    ...subject.builtIn,
    ...(others.length > 0 ? await propertyColumns(reads, subject, others) : []),
    ...(subject.noun === 'player' ? await activityColumns(reads, subject, others) : []),
  ];
  const unknown = names.find((name) => !known.some((column) => column.name === name));
  if (unknown === undefined) return names.map((name) => known.find((column) => column.name === name)!);
  return throwUnknownColumn(reads, subject, unknown);
}

/** Throws if any name is a property that no row has, as a typo would otherwise look like a count of zero. */
export async function checkFields(reads: Reads, subject: Subject, names: readonly string[]): Promise<void> {
  for (const name of new Set(names.filter(isProperty)))
    if (!isBuiltIn(subject.fields, name) && !(await anyRowHas(reads.db, subject, name)))
      await throwUnknownColumn(reads, subject, name);
}

async function throwUnknownColumn(reads: Reads, subject: Subject, unknown: string): Promise<never> {
  const property = subject.noun === 'player' ? eventValueOf(unknown)?.property : undefined;
  if (property !== undefined)
    throw new InputError(
      `No event has a value for ${JSON.stringify(property)}.${nearestNames(property, await samplePropertyNames(reads.db, reads.game, null))}`,
    );
  const all = await allColumns(reads, subject, []);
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

/** The ranges of dates from 2001 to 2099 as `yyyymmdd`, as `yyyymmddhhmmss`, and as seconds, milliseconds and microseconds. */
const TIME_RANGES = [
  [20010101, 20991231],
  [20010101e6, 20991232e6],
  [1e9, 4.1e9],
  [1e12, 4.1e12],
  [1e15, 4.1e15],
] as const;

/**
 * Guesses whether a column is an identifier or a time, from its name and a `sample` of its values. Such a column says which
 * row it is, or when, and is useless as a feature. Returns undefined for any other column.
 */
export function detectIdentifierOrTime(
  name: string,
  sample: readonly Cell[],
): 'an identifier' | 'a time' | undefined {
  const words = inWords(name);
  const values = sample.filter((cell) => cell !== null);
  const numbers = Float64Array.from(values.filter((cell) => typeof cell === 'number')).sort();
  const [min = NaN, max = NaN] = [numbers[0], numbers.at(-1)];

  if (/\b(date|timestamp|at)$/.test(words) || TIME_RANGES.some(([from, to]) => min >= from && max <= to))
    return 'a time';
  if (values.length > 0 && values.every((cell) => /^\d{4}-\d\d-\d\d/.test(String(cell)))) return 'a time';
  const isSerial = numbers.every((value, index) => value === min + index);
  const isUnique =
    values.length >= 20 && (numbers.length > 0 ? isSerial : new Set(values).size > values.length / 2);
  // A code in letters, such as a country's, is a category. A code in digits would be mistaken for a quantity.
  const hasIdentifierName =
    /\b(id|uid|uuid|tag|index|zip|phone|url)$|^(user|player|device|account)id$/.test(words) ||
    (numbers.length > 0 && /\bcode$/.test(words));
  // Names such as `has_phone` and `skill_index` only end like an identifier's. Flags and fractions are never identifiers.
  const isMeasure =
    numbers.some((value) => !Number.isInteger(value)) ||
    (values.length > 0 && values.every((cell) => /^(0|1|true|false)$/.test(String(cell))));
  return isUnique || (hasIdentifierName && !isMeasure) ? 'an identifier' : undefined;
}
