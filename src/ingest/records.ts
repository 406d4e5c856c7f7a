import { hash } from 'node:crypto';
import { isSafeNumeral } from '../analytics/numerals.js';
import type { Json, Properties } from '../entities/json.js';
import type { EventRecord } from '../store/write/event-writer.js';
import { MISSING } from './values/missing.js';

export type { BattleRecord } from '../store/write/battle-writer.js';
export type { ClanRecord } from '../store/write/clan-writer.js';
export type { PlayerRecord } from '../store/write/player-writer.js';
export type { RejectionRecord } from '../store/write/rejection-writer.js';
export type { EventRecord };

/** One record can't be used. The message is the reason; the rest of the source still loads. */
export class RecordError extends Error {}

/** Ids and names of events are indexed, and Postgres bounds the size of an index entry. */
export const MAX_KEY_LENGTH = 200;

/** A value as a message shows it: quoted, with control characters spelled out, and cut if it is long. */
export function quoted(value: unknown): string {
  const text = value === undefined ? 'nothing' : JSON.stringify(value);
  return text.length > 60 ? `${text.slice(0, 57)}…${text.slice(-1)}` : text;
}

/** Checks an id or an event's name, which is kept as typed. `what` names it in the reason. */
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
  '#N/A',
  '#REF!',
  '#VALUE!',
  '\\N',
  '(not set)',
  '-',
  '–',
  '—',
]);

export function isNoId(value: Json | undefined): boolean {
  return value == null || (typeof value === 'string' && NO_ID.has(value.trim()));
}

/** An id is kept as typed, except for the `.0` that pandas adds to every id of a column with a gap. */
export function checkId(what: string, value: Json | undefined): string {
  const id = checkKey(what, value);
  if (NO_ID.has(id)) throw new RecordError(`The ${what} is missing: it reads ${quoted(id)}.`);
  if (/^\d([.,]\d+)?E\+\d\d$/i.test(id)) {
    throw new RecordError(`The ${what} ${id} was rounded by a spreadsheet. Export the column as text.`);
  }
  return /^\d+\.0$/.test(id) ? id.slice(0, -2) : id;
}

/** A name without its case, spacing and punctuation: `Player ID`, `player_id` and `playerId` are one. */
export function looseName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

const looseNames = new Map<string, string>();

/** An event that came without an id gets one from its content, which survives a restyled header or a moved column. */
export function eventRecord(
  playerId: string,
  name: string,
  occurredAt: Date,
  properties: Properties,
  ownId?: string,
): EventRecord {
  if (ownId !== undefined) return { playerId, eventId: ownId, hasOwnId: true, name, occurredAt, properties };

  if (looseNames.size > 10_000) looseNames.clear();
  const parts: string[] = [];
  for (const key in properties) {
    let loose = looseNames.get(key);
    if (loose === undefined) looseNames.set(key, (loose = looseName(key)));
    const value = untyped(properties[key]!);
    if (value !== undefined) parts.push(`${loose}=${value}`);
  }
  // The digest only has to tell apart one player's events of one millisecond. The time in front keeps a
  // player's rows in order on disk.
  const digest = hash('sha1', `${name}\n${parts.sort().join('\n')}`, 'base64url').slice(0, 8);
  const eventId = `${Math.floor(occurredAt.getTime() / 1000).toString(36)}.${occurredAt.getTime() % 1000}.${digest}`;
  return { playerId, eventId, hasOwnId: false, name, occurredAt, properties };
}

/** A value whatever type its column was given, which can differ between two exports that share the row. */
function untyped(value: Json): string | undefined {
  if (typeof value !== 'string') return JSON.stringify(value);
  if (value === '' || MISSING.test(value)) return undefined;
  if (/^(?:true|false)$/i.test(value)) return value.toLowerCase();
  return value.includes('.') && isSafeNumeral(value) ? String(Number(value)) : value;
}
