/** Splits an identifier into lower-case words: `soloVictories` and `solo_victories` both give `solo victories`. */
export function inWords(name: string): string {
  return name
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1 $2')
    .replace(/[\s_.$-]+/g, ' ')
    .trim()
    .toLowerCase();
}
