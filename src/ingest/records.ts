import { hash } from 'node:crypto';
import { isSafeNumeral } from '../analytics/numerals.js';
import { looseName } from '../analytics/words.js';
import type { Json, Properties } from '../entities/json.js';
import type { EventRecord } from '../store/write/event-writer.js';
import { MISSING } from './values/missing.js';

export type { BattleRecord } from '../store/write/battle-writer.js';
export type { ClanRecord } from '../store/write/clan-writer.js';
export type { PlayerRecord } from '../store/write/player-writer.js';
export type { RejectionRecord } from '../store/write/rejection-writer.js';
export type { SpendRecord } from '../store/write/spend-writer.js';
export type { EventRecord };
export { looseName };

/** Thrown when one record is invalid. The message becomes the rejection's reason, and the other records still load. */
export class RecordError extends Error {}

/** Ids and names of events are indexed, and Postgres bounds the size of an index entry. */
export const MAX_KEY_LENGTH = 200;

/** Formats a value for a message: as JSON, so that control characters show, and shortened if it is long. */
export function quoted(value: unknown): string {
  const text = value === undefined ? 'nothing' : JSON.stringify(value);
  return text.length > 60 ? `${text.slice(0, 57)}…${text.slice(-1)}` : text;
}

/** Lists the first few of some names for a message, and counts the rest: `a.csv and 2 more`. */
export function firstAndMore(names: readonly string[], shown = 1): string {
  const listed = names.slice(0, shown).join(', ');
  return names.length > shown ? `${listed} and ${names.length - shown} more` : listed;
}

/** Validates an id or an event name, and returns it as trimmed text. `what` names the value in the error. */
export function checkKey(what: string, value: Json | undefined): string {
  if (typeof value === 'object' && value !== null)
    throw new RecordError(`The ${what} is not text: ${quoted(value)}.`);
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    throw new RecordError(`The ${what} ${value} was rounded, as a floating-point number. Write it as text.`);
  const key = String(value ?? '').trim();
  if (key === '') throw new RecordError(`The ${what} is missing.`);
  if (key.length > MAX_KEY_LENGTH)
    throw new RecordError(`The ${what} is longer than ${MAX_KEY_LENGTH} characters.`);
  if (key.includes('\0') || !key.isWellFormed()) {
    throw new RecordError(`The ${what} ${quoted(key)} has a character that can't be stored.`);
  }
  return key;
}

/** Exporters write these for a missing id. Taking one for a player would merge everyone who lacks an id. */
const NO_ID = new Set([
  '',
  'null',
  'NULL',
  'undefined',
  'None',
  'NaN',
  'nan',
  'NA',
  '<NA>',
  'N/A',
  'n/a',
  '#N/A',
  '#DIV/0!',
  '#NAME?',
  '#REF!',
  '#VALUE!',
  '\\N',
  '(not set)',
  '-',
  '–',
  '—',
]);

/** Whether a value is absent, or is a placeholder for a missing id, such as `N/A`. */
export function isNoId(value: Json | undefined): boolean {
  return value == null || (typeof value === 'string' && NO_ID.has(value.trim()));
}

/** Validates an id. It is kept as written, except for the `.0` that pandas adds in a column with missing values. */
export function checkId(what: string, value: Json | undefined): string {
  const id = checkKey(what, value);
  if (NO_ID.has(id)) throw new RecordError(`The ${what} is missing: it reads ${quoted(id)}.`);
  // Matches scientific notation, such as `1.23457E+15`.
  if (/^\d([.,]\d+)?E\+\d\d$/i.test(id)) {
    throw new RecordError(`The ${what} ${id} was rounded by a spreadsheet. Export the column as text.`);
  }
  // Matches an integer with pandas' suffix, such as `1066.0`.
  return /^\d+\.0$/.test(id) ? id.slice(0, -2) : id;
}

const looseNameCache = new Map<string, string>();

/**
 * Builds an event record. An event without `ownId` gets an id from its time and a hash of its content, so importing it
 * twice stores it once. The hash ignores the order of the columns and the case and punctuation of their headers.
 */
export function eventRecord(
  playerId: string,
  name: string,
  occurredAt: Date,
  properties: Properties,
  ownId?: string,
): EventRecord {
  if (ownId !== undefined) return { playerId, eventId: ownId, hasOwnId: true, name, occurredAt, properties };

  if (looseNameCache.size > 10_000) looseNameCache.clear();
  const parts: string[] = [];
  for (const key in properties) {
    let loose = looseNameCache.get(key);
    if (loose === undefined) looseNameCache.set(key, (loose = looseName(key)));
    const value = canonicalText(properties[key]!);
    if (value !== undefined) parts.push(`${loose}=${value}`);
  }
  // The digest only has to tell apart one player's events of one millisecond. The time in front keeps a
  // player's rows in order on disk.
  const digest = hash('sha1', `${name}\n${parts.sort().join('\n')}`, 'base64url').slice(0, 8);
  const eventId = `${Math.floor(occurredAt.getTime() / 1000).toString(36)}.${occurredAt.getTime() % 1000}.${digest}`;
  return { playerId, eventId, hasOwnId: false, name, occurredAt, properties };
}

/**
 * Returns a value's text for hashing, or undefined for a missing value. The text doesn't depend on the column's
 * inferred type, which can differ between two exports that share the row.
 */
function canonicalText(value: Json): string | undefined {
  if (typeof value === 'number' && Number.isFinite(value)) return String(value);
  if (typeof value !== 'string') return JSON.stringify(value);
  if (value === '' || MISSING.test(value)) return undefined;
  if (/^(?:true|false)$/i.test(value)) return value.toLowerCase();
  return value.includes('.') && isSafeNumeral(value) ? String(Number(value)) : value;
}
