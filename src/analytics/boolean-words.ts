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

/** Returns a word's distinct spellings in lower case, capitalised and in upper case: `yes`, `Yes`, `YES`. */
export function casesOf(word: string): string[] {
  const lower = word.toLowerCase();
  return [...new Set([lower, lower.charAt(0).toUpperCase() + lower.slice(1), lower.toUpperCase()])];
}

/** Maps each word of `BOOLEAN_PAIRS`, in each of its three letter cases, to the boolean that it means. */
export const BOOLEAN_WORDS: ReadonlyMap<string, boolean> = new Map(
  BOOLEAN_PAIRS.flatMap((pair) =>
    pair.flatMap((word, index) => casesOf(word).map((each) => [each, index === 0] as const)),
  ),
);
