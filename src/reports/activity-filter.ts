import type { ActivityFilter } from '../entities/condition.js';
import type { ActivityKind } from '../entities/summaries.js';
import { nearestNames } from './nearest-names.js';

type Kind = Omit<ActivityKind, 'gameId'>;

const LISTS = [
  ['events', 'event'],
  ['modes', 'mode'],
  ['formats', 'format'],
] as const;

export function isFiltering(filter: ActivityFilter | null | undefined): filter is ActivityFilter {
  return LISTS.some(([list]) => filter?.[list]?.length);
}

/** By kind id, 1 where the filter takes the kind; null if it takes all. A name that the game never logged is warned of. */
export function kindMask(
  name: string,
  filter: ActivityFilter | null | undefined,
  kinds: readonly Kind[],
  warnings: string[],
): Uint8Array | null {
  if (!isFiltering(filter)) return null;
  let taken = kinds;
  const warned = warnings.length;

  for (const [list, field] of LISTS) {
    const wanted = new Set<string>(filter[list]);
    if (wanted.size === 0) continue;
    const known = new Set(kinds.map((kind) => kind[field]).filter(Boolean));
    for (const unknown of [...wanted].filter((value) => !known.has(value)).slice(0, 10)) {
      warnings.push(
        `${name}: the game has no ${field} ${JSON.stringify(unknown)}.${nearestNames(unknown, known)}`,
      );
    }
    taken = taken.filter((kind) => kind[field] !== '' && wanted.has(kind[field]));
  }
  if (taken.length === 0 && warnings.length === warned)
    warnings.push(`${name}: no activity is in all of its lists at once.`);

  const mask = new Uint8Array(kinds.reduce((size, kind) => Math.max(size, kind.id + 1), 0));
  for (const kind of taken) mask[kind.id] = 1;
  return mask;
}
