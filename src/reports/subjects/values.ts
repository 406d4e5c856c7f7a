import type { ValueCounts } from '../../analytics/distribution.js';
import type { SubjectColumn } from '../../entities/subject.js';
import type { AggregateQuery } from '../../store/reads/aggregate.js';
import type { Cell } from '../../store/reads/backend.js';
import { groupsOf, measure, type Reads } from '../../store/reads/reads.js';
import { columnOf, whereNotNull, type Subject } from '../../store/subjects/subject.js';

/** The size of a sample: enough rows to tell whether a column is an identifier, a time or a feature. */
const SAMPLED_ROWS = 10_000;

export async function countRows(reads: Reads, { selection }: Subject): Promise<number> {
  return (await measure(reads, selection, { aggregate: 'COUNT' }))[0] as number;
}

/** Returns each column's values in a sample of a subject (a table of players or clans), whose total is `rowCount`. */
export async function sampleColumns(
  reads: Reads,
  { selection }: Subject,
  rowCount: number,
  columns: readonly SubjectColumn[],
): Promise<Cell[][]> {
  const groups = await groupsOf(reads, {
    selection: { ...selection, sample: rowCount / SAMPLED_ROWS },
    keys: [...columns.map(columnOf), { text: { own: 'key' } }],
    measures: [],
  });
  return columns.map((_, index) => groups.map(({ key }) => key[index] ?? null));
}

/** Returns a column's distinct values in ascending order, up to `limit` of them. */
export async function distinctValues(
  reads: Reads,
  subject: Subject,
  column: SubjectColumn,
  limit: number,
): Promise<(number | string)[]> {
  const groups = await groupsOf(reads, {
    selection: whereNotNull(subject, column).selection,
    keys: [columnOf(column)],
    measures: [],
    order: [{ key: 0 }],
    slice: { offset: 0, limit },
  });
  return groups.map(({ key }) => key[0]!);
}

/** Counts how often each value of a numeric column occurs, in ascending order. Returns null if it has no values. */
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
