export const ID_DESCRIPTION = 'Opaque, and unique across games and types, as client caches need.';

/** The `id` of a row whose key is the user's own, and so unique only within its game and table. */
export function globalId(type: string, ...key: (string | number)[]): string {
  return Buffer.from(JSON.stringify([type, ...key])).toString('base64url');
}
