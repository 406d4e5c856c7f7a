import type { ActivityFilter } from '../entities/condition.js';
import { MAX_KINDS, OTHER_MODES, type ActivityKind } from '../entities/summaries.js';
import { LimitError } from '../errors.js';
import { nearestNames } from './nearest-names.js';

type Kind = Omit<ActivityKind, 'gameId'>;

/** Each list in an activity filter, with the field of an activity kind that it tests. */
const LISTS = [
  ['events', 'event'],
  ['modes', 'mode'],
  ['formats', 'format'],
] as const;

/** Whether a filter restricts anything, which it does if any of its lists is not empty. */
export function isFiltering(filter: ActivityFilter | null | undefined): filter is ActivityFilter {
  return [filter?.exceptEvents, filter?.conditions, ...LISTS.map(([list]) => filter?.[list])].some(
    (list) => list?.length,
  );
}

/**
 * Returns a mask, indexed by the id of an activity kind (a combination of event name, mode and format), with 1 for each kind
 * that passes the filter, apart from its conditions. Returns null if the filter restricts nothing. It warns of any event, mode or format that the
 * game never logged. `argumentName` is the filter's name in those warnings.
 */
export function kindMask(
  argumentName: string,
  filter: ActivityFilter | null | undefined,
  kinds: readonly Kind[],
  warnings: string[],
): Uint8Array | null {
  if (!isFiltering(filter)) return null;
  checkPooledModes(argumentName, filter, kinds, warnings);
  const earlierWarningCount = warnings.length;
  function warnOfUnknown(field: (typeof LISTS)[number][1], values: ReadonlySet<string>): void {
    const known = new Set(kinds.map((kind) => kind[field]).filter(Boolean));
    for (const unknown of [...values].filter((value) => !known.has(value)).slice(0, 10)) {
      warnings.push(
        `${argumentName}: the game has no ${field} ${JSON.stringify(unknown)}.${nearestNames(unknown, known)}`,
      );
    }
  }

  const excepted = new Set(filter.exceptEvents);
  warnOfUnknown('event', excepted);
  let matching = kinds.filter(({ event }) => !excepted.has(event));
  for (const [list, field] of LISTS) {
    const wanted = new Set<string>(filter[list]);
    if (wanted.size === 0) continue;
    warnOfUnknown(field, wanted);
    matching = matching.filter((kind) => kind[field] !== '' && wanted.has(kind[field]));
  }
  if (matching.length === 0 && warnings.length === earlierWarningCount)
    warnings.push(`${argumentName}: no activity matches all of the given events, modes and formats at once.`);

  const mask = new Uint8Array(kinds.reduce((size, kind) => Math.max(size, kind.id + 1), 0));
  for (const kind of matching) mask[kind.id] = 1;
  return mask;
}

/**
 * Checks a filter's modes against pooling: modes beyond `MAX_KINDS` are all counted as `OTHER_MODES`. Throws for a mode
 * that could only be among the pooled ones, and warns of a mode that may partly be.
 */
function checkPooledModes(
  argumentName: string,
  { events, exceptEvents, modes, formats }: ActivityFilter,
  kinds: readonly Kind[],
  warnings: string[],
): void {
  const allows = (list: readonly string[] | null | undefined, value: string): boolean =>
    !list?.length || list.includes(value);
  const inScope = kinds.filter(
    ({ event, format }) => allows(events, event) && !exceptEvents?.includes(event) && allows(formats, format),
  );
  const pools = inScope.filter(({ mode }) => mode === OTHER_MODES);
  if (pools.length === 0) return;

  const byMode = new Map(modes?.map((mode) => [mode, new Set<string>()]));
  for (const { event, mode, format } of inScope) byMode.get(mode)?.add(`${format} ${event}`);
  for (const [mode, known] of byMode) {
    const pool = pools.find(({ event, format }) => !known.has(`${format} ${event}`));
    if (!pool) continue;
    const cause =
      `${argumentName}: an event may have ${MAX_KINDS.perEvent} modes and a game ${MAX_KINDS.perGame}, so the rest of ` +
      `${JSON.stringify(pool.event)}'s are pooled`;
    if (known.size === 0)
      throw new LimitError(
        `${cause}, and ${JSON.stringify(mode)} can't be told from them. Keep ids out of mode.`,
      );
    warnings.push(`${cause}. Any ${JSON.stringify(mode)} among them is not counted.`);
  }
}
