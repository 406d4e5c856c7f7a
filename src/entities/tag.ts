/** A tag as the API spells it. People type tags in lower case, without `#`, and with O for zero. */
export function canonicalTag(typed: string): string {
  return `#${typed
    .trim()
    .toUpperCase()
    .replace(/^(#|%23)/, '')
    .replaceAll('O', '0')}`;
}

export function isTag(text: string): boolean {
  return /^#[0289PYLQGRJCUV]{3,15}$/.test(text);
}

/** The API's spelling of what could be a tag, and any other id as it is. */
export function asTagIfOne(id: string): string {
  const tag = canonicalTag(id);
  return isTag(tag) ? tag : id;
}
