import type { PollKind } from '../../entities/polling.js';
import { canonicalTag, isTag } from '../../entities/tag.js';
import { InputError, LimitError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { addTargets, type TargetName } from '../../store/polling/targets.js';
import { beginWrites, inWriteTransaction } from '../../store/write/target.js';
import { quoted } from '../records.js';

const MAX_SEARCH_LENGTH = 500;
const SEARCH_FILTERS = [
  'name',
  'warFrequency',
  'locationId',
  'minMembers',
  'maxMembers',
  'minClanPoints',
  'minClanLevel',
  'labelIds',
];

/** Validates a poll target that the user typed, and returns it with its key in the canonical form that is stored. */
export function checkTarget({ kind, key }: TargetName): TargetName {
  return { kind, key: canonicalKey(kind, key.trim()) };
}

/** Adds targets that passed `checkTarget`, and returns how many were new. Any that had failed are tried again. */
export function startPolling(pool: Db, gameId: number, targets: readonly TargetName[]): Promise<number> {
  return inWriteTransaction(pool, async (db) => {
    await beginWrites(db, gameId);
    return addTargets(db, gameId, targets, { dueAt: new Date(), retryFailedTargets: true });
  });
}

function canonicalKey(kind: PollKind, typed: string): string {
  switch (kind) {
    case 'PLAYER_RANKING':
    case 'CLUB_RANKING':
      // Matches `global` or a two-letter country code, such as `FR`.
      if (/^(global|[a-z]{2})$/i.test(typed)) return typed.toLowerCase();
      throw new InputError(
        `A Brawl Stars ranking is global or of a country code such as FR, not ${quoted(typed)}.`,
      );
    case 'CLAN_RANKING':
      // Matches `global` or an eight-digit location id, such as `32000087`.
      if (/^(global|\d{8})$/i.test(typed)) return typed.toLowerCase();
      throw new InputError(
        `A Clash of Clans ranking is global or of a location's id such as 32000087, not ${quoted(typed)}.`,
      );
    case 'CLAN_SEARCH':
      return canonicalSearch(typed);
    default:
      if (isTag(canonicalTag(typed))) return canonicalTag(typed);
      throw new InputError(
        `${quoted(typed)} is not a tag, which is 3 to 15 of the characters 0289PYLQGRJCUV.`,
      );
  }
}

/** Validates a clan search, which is a name or a query string, and returns it as a query string with sorted filters. */
function canonicalSearch(typed: string): string {
  const filters = new URLSearchParams(typed.includes('=') ? typed : { name: typed });
  for (const [name, value] of filters) {
    if (!SEARCH_FILTERS.includes(name))
      throw new InputError(
        `A clan search has no filter ${quoted(name)}. It has ${SEARCH_FILTERS.join(', ')}.`,
      );
    if (value === '')
      throw new InputError(`A clan search needs a value for ${name}, as in name=dragons&minMembers=10.`);
  }
  filters.sort();
  if (filters.toString().length > MAX_SEARCH_LENGTH)
    throw new LimitError(`A clan search may be ${MAX_SEARCH_LENGTH} characters long.`);
  return filters.toString();
}
