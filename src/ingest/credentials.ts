/** Headers that carry a secret, also as gateways respell them, and Segment's key. */
const SECRET_HEADER =
  '(?:http_)?(?:(?:proxy[-_])?authorization|(?:set[-_])?cookie2?|x[-_][\\w-]{0,40}(?:key|token|secret|auth|authorization|password|signature|jwt)|api-key|write_?key)';
const SECRET_NAME = new RegExp(`(?:^|\\.)${SECRET_HEADER}$`, 'i');
const SECRET_IN_JSON = new RegExp(
  `(\\\\*["']${SECRET_HEADER}\\\\*["']\\s*:\\s*)(?:"(?:[^"\\\\]|\\\\.)*"?|\\[[^\\]]*\\]?|[^,}]*)`,
  'gi',
);

/** A game may have cookies of its own, so in lower case these are taken for headers only among other headers. */
const PLAIN_WORD = /(?:^|\.)(?:cookie|authorization|x_\w+)$/;
const AMONG_HEADERS = /(?:^|\.)(?:host|user-agent|accept)$|headers?\./i;

/** Those of a record's names that hold credentials or cookies from a request's headers. They are never stored. */
export function credentialsAmong(names: readonly string[]): string[] {
  return names.filter(
    (name) =>
      SECRET_NAME.test(name) && (!PLAIN_WORD.test(name) || names.some((other) => AMONG_HEADERS.test(other))),
  );
}

/** Rejected JSON, whole or not, without the values of such headers. */
export function withoutCredentials(text: string): string {
  return text.replace(SECRET_IN_JSON, '$1"[removed]"');
}
