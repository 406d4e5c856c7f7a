import type { ValueCounts } from '../../analytics/distribution.js';
import type { SubjectColumn } from '../../entities/subject.js';
import type { AggregateQuery } from '../../store/reads/aggregate.js';
import type { Cell } from '../../store/reads/backend.js';
import { groupsOf, measure, type Reads } from '../../store/reads/reads.js';
import { columnOf, having, type Subject } from '../../store/subjects/subject.js';

/** Enough rows to see what kind of thing a column is. */
const SAMPLED_ROWS = 10_000;

export async function countRows(reads: Reads, { selection }: Subject): Promise<number> {
  return (await measure(reads, selection, { aggregate: 'COUNT' }))[0] as number;
}

/** Each column's values in a sample of a subject that has so many rows. */
export async function sampleColumns(
  reads: Reads,
  { selection }: Subject,
  rows: number,
  columns: readonly SubjectColumn[],
): Promise<Cell[][]> {
  const groups = await groupsOf(reads, {
    selection: { ...selection, sample: rows / SAMPLED_ROWS },
    keys: [...columns.map(columnOf), { text: { own: 'key' } }],
    measures: [],
  });
  return columns.map((_, index) => groups.map(({ key }) => key[index] ?? null));
}

/** The lowest `most` of a column's values, in order. */
export async function distinctValues(
  reads: Reads,
  subject: Subject,
  column: SubjectColumn,
  most: number,
): Promise<(number | string)[]> {
  const groups = await groupsOf(reads, {
    selection: having(subject, column).selection,
    keys: [columnOf(column)],
    measures: [],
    order: [{ key: 0 }],
    slice: { offset: 0, limit: most },
  });
  return groups.map(({ key }) => key[0]!);
}

/** How often each value of a column of numbers occurs. Null if it has none. */
export async function countValues(
  reads: Reads,
  subject: Subject,
  column: SubjectColumn,
): Promise<ValueCounts | null> {
  const [values, counts]: [number[], number[]] = [[], []];
  const query: AggregateQuery = {
    selection: subject.selection,
    keys: [columnOf(column)],
    measures: [{ aggregate: 'COUNT' }],
    order: [{ key: 0 }],
  };
  await reads.aggregate(query, (group) => {
    if (group.key[0] === null) return;
    values.push(group.key[0] as number);
    counts.push(group.values[0] as number);
  });
  return values.length > 0 ? { values, counts } : null;
}
