/**
 * Returns a Supercell player or clan tag as the API spells it, such as `#2PP0`. People type tags in lower case, without
 * `#`, and with O for zero.
 */
export function canonicalTag(typed: string): string {
  return `#${typed
    .trim()
    .toUpperCase()
    .replace(/^(#|%23)/, '')
    .replaceAll('O', '0')}`;
}

/** Whether text is a valid tag in the API's spelling. Tags use only these 14 characters. */
export function isTag(text: string): boolean {
  return /^#[0289PYLQGRJCUV]{3,15}$/.test(text);
}

/** Returns an id in the API's spelling if it could be a tag, and otherwise unchanged. */
export function canonicalIfTag(id: string): string {
  const tag = canonicalTag(id);
  return isTag(tag) ? tag : id;
}
