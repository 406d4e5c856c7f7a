import { isPeriodField } from '../entities/built-in-fields.js';
import { InputError, LimitError } from '../errors.js';
import { offsetPager, type Page, type PageRequest } from './paging.js';
import type { Aggregation, Group, SortKey } from './reads/aggregate.js';
import { groupsOf, type Reads } from './reads/reads.js';
import type { Selection, TextColumn } from './reads/selection.js';

/** An aggregate function. `COUNT` counts rows, and `PLAYERS` counts distinct players. */
export type Aggregate = 'COUNT' | 'PLAYERS' | 'SUM' | 'MEAN' | 'MIN' | 'MAX' | 'MEDIAN';

/** A number to compute for each group. `field` is optional only for the counts. */
export interface Measure {
  aggregate: Aggregate;
  field?: string | null;
}

/** A user's GROUP BY query on events or clans. */
export interface Grouping {
  groupBy: string[];
  measures: Measure[];
  /** `measure` is an index into `measures`. */
  orderBy?: { measure: number; ascending: boolean } | null;
}

const MAX_LENGTHS = { groupBy: 10, measures: 20 };

export const isCount = ({ aggregate }: Measure): boolean => aggregate === 'COUNT' || aggregate === 'PLAYERS';

/** Throws if a grouping has too many keys or measures, has no measure, lacks a field, or is ordered by no measure. */
export function checkGrouping(grouping: Grouping): void {
  for (const [list, maxLength] of Object.entries(MAX_LENGTHS) as [keyof typeof MAX_LENGTHS, number][]) {
    const { length } = grouping[list];
    if (length > maxLength) throw new LimitError(`${list} may have ${maxLength} entries, but has ${length}.`);
  }
  const { measures, orderBy } = grouping;
  if (measures.length === 0) throw new InputError('Ask for at least one measure.');
  const withoutField = measures.find((measure) => !isCount(measure) && measure.field == null);
  if (withoutField) throw new InputError(`${withoutField.aggregate} needs a field.`);
  if (orderBy && !measures[orderBy.measure])
    throw new InputError(`orderBy.measure is an index into measures, from 0 to ${measures.length - 1}.`);
}

/**
 * Returns the sort order of a grouping's groups. Without `orderBy`, they go by any day, week or month key, and then by the
 * first measure, largest first. The group keys break ties, so that pages don't overlap.
 */
export function groupOrder({ groupBy, orderBy }: Grouping, keyCount = groupBy.length): SortKey[] {
  const keys = Array.from({ length: keyCount }, (_, key) => ({ key }));
  if (orderBy) return [orderBy, ...keys];
  return [
    ...keys.filter(({ key }) => isPeriodField(groupBy[key] ?? '')),
    { measure: 0, ascending: false },
    ...keys,
  ];
}

/** Groups the selected rows, and returns one page of groups. A breakdown of players adds a key after those of `groupBy`. */
export async function pageGroups(
  reads: Reads,
  selection: Selection,
  grouping: Grouping,
  request: PageRequest,
): Promise<Page<Group>> {
  const paging = offsetPager(request);
  const keys: TextColumn[] = grouping.groupBy.map((text) => ({ text }));
  if (selection.rows === 'events' && selection.breakdown) keys.push({ text: { own: 'series' } });
  const measures = grouping.measures.map((each): Aggregation => {
    const { aggregate, field } = each;
    if (field == null) return { aggregate };
    // A count only needs its field to be set, so it reads the field as text rather than as a number.
    return { aggregate, of: isCount(each) ? { text: field } : { exact: field } };
  });
  const order = groupOrder(grouping, keys.length);
  return paging.toPage(await groupsOf(reads, { selection, keys, measures, order, slice: paging.slice }));
}
