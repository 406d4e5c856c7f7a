import { isPeriod } from '../entities/built-in-fields.js';
import { InputError, LimitError } from '../errors.js';
import { placePager, type Page, type PageRequest } from './paging.js';
import type { Aggregation, Group, SortKey } from './reads/aggregate.js';
import { groupsOf, type Reads } from './reads/reads.js';
import type { Selection, TextColumn } from './reads/selection.js';

export type Aggregate = 'COUNT' | 'PLAYERS' | 'SUM' | 'MEAN' | 'MIN' | 'MAX' | 'MEDIAN';

export interface Measure {
  aggregate: Aggregate;
  field?: string | null;
}

/** A grouping of events or clans, as users ask for it. */
export interface Grouping {
  groupBy: string[];
  measures: Measure[];
  orderBy?: { measure: number; ascending: boolean } | null;
}

const MAX_LENGTHS = { groupBy: 10, measures: 20 };

export const isCount = ({ aggregate }: Measure): boolean => aggregate === 'COUNT' || aggregate === 'PLAYERS';

export function checkGrouping(grouping: Grouping): void {
  for (const [list, most] of Object.entries(MAX_LENGTHS) as [keyof typeof MAX_LENGTHS, number][]) {
    const { length } = grouping[list];
    if (length > most) throw new LimitError(`${list} may have ${most} entries, but has ${length}.`);
  }
  const { measures, orderBy } = grouping;
  if (measures.length === 0) throw new InputError('Ask for at least one measure.');
  const bare = measures.find((measure) => !isCount(measure) && measure.field == null);
  if (bare) throw new InputError(`${bare.aggregate} needs a field.`);
  if (orderBy && !measures[orderBy.measure])
    throw new InputError(`orderBy.measure is a place in measures, from 0 to ${measures.length - 1}.`);
}

/** Without `orderBy`, periods come in order, and then the largest first. Keys break ties, so that pages don't overlap. */
export function groupOrder({ groupBy, orderBy }: Grouping, keyCount = groupBy.length): SortKey[] {
  const keys = Array.from({ length: keyCount }, (_, key) => ({ key }));
  if (orderBy) return [orderBy, ...keys];
  return [
    ...keys.filter(({ key }) => isPeriod(groupBy[key] ?? '')),
    { measure: 0, ascending: false },
    ...keys,
  ];
}

/** One page of a selection's groups. A breakdown of players is one more key, after those of `groupBy`. */
export async function pageGroups(
  reads: Reads,
  selection: Selection,
  grouping: Grouping,
  request: PageRequest,
): Promise<Page<Group>> {
  const paging = placePager(request);
  const keys: TextColumn[] = grouping.groupBy.map((text) => ({ text }));
  if (selection.rows === 'events' && selection.breakdown) keys.push({ text: { own: 'series' } });
  const measures = grouping.measures.map((each): Aggregation => {
    const { aggregate, field } = each;
    if (field == null) return { aggregate };
    // A count's field only has to be set.
    return { aggregate, of: isCount(each) ? { text: field } : { exact: field } };
  });
  const order = groupOrder(grouping, keys.length);
  return paging.toPage(await groupsOf(reads, { selection, keys, measures, order, slice: paging.slice }));
}
