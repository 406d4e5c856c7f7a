/** The words for true and false that people and programs write, in lower case. */
export const BOOLEAN_PAIRS: readonly (readonly [yes: string, no: string])[] = [
  ['true', 'false'],
  ['yes', 'no'],
  ['y', 'n'],
  ['t', 'f'],
  ['ja', 'nein'],
  ['ja', 'nee'],
  ['ja', 'nej'],
  ['oui', 'non'],
  ['sí', 'no'],
  ['sì', 'no'],
  ['si', 'no'],
  ['sim', 'não'],
  ['kyllä', 'ei'],
  ['да', 'нет'],
];

/** A word in lower case, with a capital, and in capitals. */
export function casesOf(word: string): string[] {
  const lower = word.toLowerCase();
  return [...new Set([lower, lower.charAt(0).toUpperCase() + lower.slice(1), lower.toUpperCase()])];
}

/** What each of those words means, in each of its cases. */
export const BOOLEAN_WORDS: ReadonlyMap<string, boolean> = new Map(
  BOOLEAN_PAIRS.flatMap((pair) =>
    pair.flatMap((word, index) => casesOf(word).map((each) => [each, index === 0] as const)),
  ),
);
