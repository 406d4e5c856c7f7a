/**
 * Builds a Postgres pattern that finds an id as a whole word in any text. Groups 1 and 3 are what comes before and after it.
 */
export function idPattern(id: string): string {
  const choices = [...new Set(spellingsOf(id))].map((text) => text.replace(/[!-/:-@[-`{-~]/g, '\\$&'));
  // Inside a JSON string, a word may also follow an escape such as \n.
  return String.raw`(^|[^[:alnum:]_-]|\\[nrt])(${choices.join('|')})($|[^[:alnum:]_-])`;
}

/**
 * Lists the ways in which an id may appear: as it is, and escaped for CSV, JSON, ASCII-only JSON and a URL. A tag such as `#2PP`
 * may also lack its `#`, and then be in lower case.
 */
function spellingsOf(id: string): string[] {
  const json = JSON.stringify(id).slice(1, -1);
  const ascii = json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const loose = id.startsWith('#') && id.length > 1 ? [id.slice(1), id.slice(1).toLowerCase()] : [];
  return [id, id.replaceAll('"', '""'), json, ascii, encodeURIComponent(id.toWellFormed()), ...loose];
}
