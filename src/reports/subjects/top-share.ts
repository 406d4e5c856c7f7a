import { totalCount, valueAtRank } from '../../analytics/distribution.js';
import { cohensD, cohensH, type Moments } from '../../analytics/effect-size.js';
import type { SubjectColumn } from '../../entities/subject.js';
import { InputError } from '../../errors.js';
import { groupsOf, type Reads } from '../../store/reads/reads.js';
import type { Filter, SubjectSelection } from '../../store/reads/selection.js';
import { columnOf, whereNotNull } from '../../store/subjects/subject.js';
import { detectIdentifierOrTime, namedColumns } from './columns.js';
import { resolveColumns, type ColumnsQuestion } from './profile.js';
import { countValues, sampleColumns } from './values.js';

export const VALUES_PER_FIELD = 5;
/** A value that fewer rows have is not compared, because its frequency is mostly chance. */
const MIN_ROWS = 5;
const MAX_VALUES = 1000;

/** The rows that have a value in the ranking column, and the filter that picks the top ones among them. */
interface TopSplit {
  selection: SubjectSelection;
  isTop: Filter;
}

export interface TopShareQuestion extends ColumnsQuestion {
  /** The numeric column that ranks the rows. */
  by: string;
  /** The fraction of the rows that counts as the top, between 0 and 1. */
  share: number;
}

export interface Difference {
  field: string;
  /** The category value whose frequencies are compared. Null for missing values, and for a number, whose means are compared. */
  value: string | null;
  measure: 'MEAN' | 'SHARE';
  top: number;
  rest: number;
  /** Cohen's d for means, or Cohen's h for frequencies. */
  effectSize: number | null;
}

export interface TopShareReport {
  threshold: number | null;
  topCount: number;
  restCount: number;
  differences: Difference[];
  warnings: string[];
}

/** Compares the top players or clans by one numeric column with the rest, and lists the differences, largest effect first. */
export async function compareTopShare(reads: Reads, question: TopShareQuestion): Promise<TopShareReport> {
  if (!(question.share > 0 && question.share < 1))
    throw new InputError(`share must be between 0 and 1, such as 0.1, but is ${question.share}.`);
  const warnings: string[] = [];
  const opened = await resolveColumns(reads, question, warnings);
  const [by] = (await namedColumns(reads, opened.everyone, [question.by])) as [SubjectColumn];
  if (by.type !== 'NUMBER')
    throw new InputError(`${JSON.stringify(by.name)} is not a number, so nothing is highest by it.`);

  const subject = whereNotNull(opened.subject, by);
  const ranked = await countValues(reads, opened.subject, by);
  if (!ranked)
    return {
      threshold: null,
      topCount: 0,
      restCount: 0,
      differences: [],
      warnings: [
        `No ${question.conditions?.length ? 'matching ' : ''}${subject.noun} has a value for ${JSON.stringify(by.name)}.`,
      ],
    };
  const rows = totalCount(ranked);
  const wanted = Math.max(1, Math.round(rows * question.share));
  const threshold = valueAtRank(ranked, rows - wanted);
  const split = {
    selection: subject.selection,
    isTop: { has: { column: columnOf(by), atLeast: threshold } },
  };

  let columns = opened.columns.filter(({ name }) => name !== by.name);
  if (!question.fields?.length) {
    const samples = await sampleColumns(reads, subject, rows, columns);
    const identifiersAndTimes = columns.filter(({ name }, index) =>
      detectIdentifierOrTime(name, samples[index]!),
    );
    const properties = identifiersAndTimes.filter(
      (column) => !subject.builtIn.some(({ name }) => name === column.name),
    );
    if (properties.length > 0)
      warnings.push(
        `Left out as identifiers or times, unless named in fields: ${properties.map(({ name }) => name).join(', ')}.`,
      );
    columns = columns.filter((column) => !identifiersAndTimes.includes(column));
  }
  const numbers = columns.filter(({ type }) => type === 'NUMBER');
  const { top = [], rest } = await momentsBySide(reads, split, [...numbers, by]);
  const topCount = top.at(-1)!.count;
  const sizes = { threshold, topCount, restCount: rows - topCount };
  if (topCount > 1.1 * wanted)
    warnings.push(`Because of ties at ${threshold}, the top has ${topCount} rows instead of ${wanted}.`);
  if (!rest) return { ...sizes, differences: [], warnings };

  const differences = numbers.flatMap(({ name }, index): Difference[] => {
    const [a, b] = [top[index]!, rest[index]!];
    const effectSize = cohensD(a, b);
    if (a.mean === null || b.mean === null || (effectSize === null && a.mean === b.mean)) return [];
    return [{ field: name, value: null, measure: 'MEAN', top: a.mean, rest: b.mean, effectSize }];
  });
  for (const column of columns)
    if (column.type !== 'NUMBER')
      differences.push(...(await frequencyDifferences(reads, split, column, sizes)));
  return { ...sizes, differences: differences.sort(largestEffectFirst), warnings };
}

/** Returns each column's count, mean and variance among the top rows and among the rest. A side without rows is undefined. */
async function momentsBySide(
  reads: Reads,
  { selection, isTop }: TopSplit,
  columns: readonly SubjectColumn[],
): Promise<Record<'top' | 'rest', Moments[] | undefined>> {
  const aggregates = ['COUNT', 'MEAN', 'VARIANCE'] as const;
  const sides = await groupsOf(reads, {
    selection,
    keys: [{ passes: [isTop] }],
    measures: columns.flatMap((column) =>
      aggregates.map((aggregate) => ({ aggregate, of: columnOf(column) })),
    ),
  });
  const [rest, top] = [0, 1].map((side) => {
    const values = sides.find(({ key }) => key[0] === side)?.values as (number | null)[] | undefined;
    return (
      values &&
      columns.map((_, index): Moments => {
        const [count, mean = null, variance = null] = values.slice(3 * index);
        return { count: count!, mean, variance };
      })
    );
  });
  return { top, rest };
}

/** Compares how frequent a category's commonest values, null included, are in the top and in the rest. */
async function frequencyDifferences(
  reads: Reads,
  split: TopSplit,
  column: SubjectColumn,
  sizes: { topCount: number; restCount: number },
): Promise<Difference[]> {
  const groups = await groupsOf(reads, {
    selection: split.selection,
    keys: [columnOf(column)],
    measures: [{ aggregate: 'COUNT' }, { aggregate: 'COUNT', where: split.isTop }],
    order: [{ measure: 0, ascending: false }, { key: 0 }],
    slice: { offset: 0, limit: MAX_VALUES },
  });
  const values = groups.map((group) => {
    const [all, top] = group.values as [number, number];
    return { value: group.key[0] as string | null, top, rest: all - top };
  });
  const differences = values
    .filter(({ top, rest }) => values.length > 1 && top + rest >= MIN_ROWS)
    .map(({ value, ...counts }): Difference => {
      const [top, rest] = [counts.top / sizes.topCount, counts.rest / sizes.restCount];
      return { field: column.name, value, measure: 'SHARE', top, rest, effectSize: cohensH(top, rest) };
    });
  return differences.sort(largestEffectFirst).slice(0, VALUES_PER_FIELD);
}

/** Orders by absolute effect size, descending. A null size means a difference with no variance, which ranks highest. */
function largestEffectFirst(a: Difference, b: Difference): number {
  return Math.abs(b.effectSize ?? Number.MAX_VALUE) - Math.abs(a.effectSize ?? Number.MAX_VALUE);
}
