import type { ActivityFilter } from '../entities/condition.js';
import { MAX_KINDS, OTHER_MODES, type ActivityKind } from '../entities/summaries.js';
import { LimitError } from '../errors.js';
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
  checkPooledModes(name, filter, kinds, warnings);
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

/** Refuses a mode that could only be among an event's pooled modes, and warns of one that may partly be. */
function checkPooledModes(
  name: string,
  { events, modes, formats }: ActivityFilter,
  kinds: readonly Kind[],
  warnings: string[],
): void {
  const allows = (list: readonly string[] | null | undefined, value: string): boolean =>
    !list?.length || list.includes(value);
  const inScope = kinds.filter(({ event, format }) => allows(events, event) && allows(formats, format));
  const pools = inScope.filter(({ mode }) => mode === OTHER_MODES);
  if (pools.length === 0) return;

  const byMode = new Map(modes?.map((mode) => [mode, new Set<string>()]));
  for (const { event, mode, format } of inScope) byMode.get(mode)?.add(`${format} ${event}`);
  for (const [mode, known] of byMode) {
    const pool = pools.find(({ event, format }) => !known.has(`${format} ${event}`));
    if (!pool) continue;
    const cause =
      `${name}: an event may have ${MAX_KINDS.perEvent} modes and a game ${MAX_KINDS.perGame}, so the rest of ` +
      `${JSON.stringify(pool.event)}'s are pooled`;
    if (known.size === 0)
      throw new LimitError(
        `${cause}, and ${JSON.stringify(mode)} can't be told from them. Keep ids out of mode.`,
      );
    warnings.push(`${cause}. Any ${JSON.stringify(mode)} among them is not counted.`);
  }
}
