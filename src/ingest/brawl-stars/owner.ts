import { canonicalTag } from '../../entities/tag.js';
import { RecordError } from '../records.js';
import { tagsOf, type LogEntry } from './log-entry.js';

/**
 * Infers a log's owner (the player whose battle log it is) as the only player who is in all of its battles. The API's
 * response doesn't name them. Throws unless there is exactly one such player.
 */
export function inferOwner(entries: readonly LogEntry[]): string {
  const battles = entries.map(tagsOf);
  const everywhere = [...(battles[0] ?? [])].filter((tag) => battles.every((tags) => tags.has(tag))).sort();
  if (everywhere.length === 1) return everywhere[0]!;

  const count = entries.length === 1 ? 'its one battle' : `all ${entries.length} of its battles`;
  const who = everywhere.length === 0 ? 'no player is' : `${everywhere.join(' and ')} are`;
  throw new RecordError(
    `The log's owner is unclear: ${who} in ${count}. Name the owner with --player or a playerTag field.`,
  );
}

/** Finds the participant with the tag `claimed`, and returns the tag as the battle spells it. */
export function findOwner(entry: LogEntry, claimed: string): string {
  const tags = tagsOf(entry);
  const owner = tags.has(claimed)
    ? claimed
    : [...tags].find((tag) => canonicalTag(tag) === canonicalTag(claimed));
  if (owner === undefined)
    throw new RecordError(`The log's owner, ${claimed}, is not among the battle's players.`);
  return owner;
}
