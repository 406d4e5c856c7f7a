/** Splits an identifier into lower-case words: `soloVictories` and `solo_victories` both give `solo victories`. */
export function inWords(name: string): string {
  return name
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1 $2')
    .replace(/[\s_.$-]+/g, ' ')
    .trim()
    .toLowerCase();
}

/** Lower-cases a name and keeps only its letters and digits: `Player ID` and `player_id` both give `playerid`. */
export function looseName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}
