export const ID_DESCRIPTION = 'Opaque, and unique across games and types, as client caches need.';

/** The `id` of a row whose key is the user's own, and so unique only within its game and table. */
export function globalId(type: string, ...key: (string | number)[]): string {
  return Buffer.from(JSON.stringify([type, ...key])).toString('base64url');
}

/** The number in the `id` of a row that is keyed by one; null if it is no id of that type. */
export function numberInId(type: string, id: string): number | null {
  const number = Number(/,(\d{1,9})\]$/.exec(Buffer.from(id, 'base64url').toString())?.[1]);
  return globalId(type, number) === id && number >= 0 ? number : null;
}
