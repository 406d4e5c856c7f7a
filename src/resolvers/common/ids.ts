export const ID_DESCRIPTION =
  'An opaque id that is unique across all games and types, for use as a cache key in clients.';

/** Makes an object's GraphQL `id` from its type and key, since a key such as a player id is unique only in its game. */
export function globalId(type: string, ...key: (string | number)[]): string {
  return Buffer.from(JSON.stringify([type, ...key])).toString('base64url');
}

/** Reverses `globalId` for a type whose key is one integer. Null if `id` is not an id of that type. */
export function parseNumericId(type: string, id: string): number | null {
  const number = Number(/,(\d{1,9})\]$/.exec(Buffer.from(id, 'base64url').toString())?.[1]);
  return globalId(type, number) === id && number >= 0 ? number : null;
}
