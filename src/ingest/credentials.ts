/**
 * Matches the names of HTTP headers that carry a secret, such as `Authorization`, `Set-Cookie` or `X-Api-Key`. It also
 * matches the spellings that gateways give them, such as `HTTP_X_AUTH_TOKEN`, and Segment's `writeKey`.
 */
const SECRET_HEADER =
  '(?:http_)?(?:(?:proxy[-_])?authorization|(?:set[-_])?cookie2?|x[-_][\\w-]{0,40}(?:key|token|secret|auth|authorization|password|signature|jwt)|api-key|write_?key)';
/** Matches a dotted property name that ends in a secret header, such as `request.headers.authorization`. */
const SECRET_NAME = new RegExp(`(?:^|\\.)${SECRET_HEADER}$`, 'i');
/**
 * Matches a secret header and its value in JSON that may be broken, such as `"Cookie": "sid=1"`. Group 1 is everything
 * before the value.
 */
const SECRET_IN_JSON = new RegExp(
  `(\\\\*["']${SECRET_HEADER}\\\\*["']\\s*:\\s*)(?:"(?:[^"\\\\]|\\\\.)*"?|\\[[^\\]]*\\]?|[^,}]*)`,
  'gi',
);

/**
 * Matches lower-case names that may be the game's own properties, such as `cookie` or `x_key`. They count as
 * credentials only if the record has other HTTP headers.
 */
const AMBIGUOUS_NAME = /(?:^|\.)(?:cookie|authorization|x_\w+)$/;
/** Matches a name that shows a record to hold HTTP headers, such as `user-agent` or `headers.referer`. */
const COMMON_HEADER = /(?:^|\.)(?:host|user-agent|accept)$|headers?\./i;

/** Returns the property names that hold credentials or cookies from a request's headers. These are never stored. */
export function credentialsAmong(names: readonly string[]): string[] {
  return names.filter(
    (name) =>
      SECRET_NAME.test(name) &&
      (!AMBIGUOUS_NAME.test(name) || names.some((other) => COMMON_HEADER.test(other))),
  );
}

/** Replaces the values of secret headers with "[removed]" in the text of a rejected record, valid JSON or not. */
export function withoutCredentials(text: string): string {
  return text.replace(SECRET_IN_JSON, '$1"[removed]"');
}
