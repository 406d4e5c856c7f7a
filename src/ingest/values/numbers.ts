export type DecimalMark = '.' | ',';

/** A number's value under each decimal mark that fits it. `1,234` has two values, `12,5` one, and `12` the same twice. */
export type NumberInterpretations = Partial<Record<DecimalMark, number>>;

/**
 * The pattern of a number for each decimal mark, matching `1,234.5` and `1.234,5` respectively. Thousands may be
 * separated by the other mark, a space or an apostrophe. Indian grouping, as in `12,34,567`, also matches.
 */
const NUMBER_PATTERNS: Record<DecimalMark, RegExp> = {
  '.': /^[-+]?(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|(?=\.\d))(?:\.\d*)?(?:e[-+]?\d+)?$/i,
  ',': /^[-+]?(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+|(?=,\d))(?:,\d+)?(?:e[-+]?\d+)?$/i,
};

/** Matches digits that parsing would spoil: `007`, a phone number like `+358401234567`, or an IP like `10.0.0.1`. */
const CODE = /^(?:0\d+|\+\d{7,}|(?:\d{1,3}\.){3}\d{1,3})$/;

/**
 * Parses a cell under both decimal marks. Returns `'code'` for digits that must stay text, including an integer too
 * long for a double, and null for a cell that is not a number.
 */
export function readNumber(cell: string): NumberInterpretations | 'code' | null {
  if (CODE.test(cell)) return 'code';
  const text = cell.normalize('NFKC').replace('−', '-').replaceAll('’', "'");
  const interpretations: NumberInterpretations = {};
  for (const mark of ['.', ','] as const) {
    if (!NUMBER_PATTERNS[mark].test(text)) continue;
    const plain = text.replace(mark === '.' ? /[, ']/g : /[. ']/g, '').replace(',', '.');
    const number = Number(plain);
    if (!Number.isFinite(number) || (/^[-+]?\d+$/.test(plain) && !Number.isSafeInteger(number)))
      return 'code';
    interpretations[mark] = number;
  }
  return (interpretations['.'] ?? interpretations[',']) === undefined ? null : interpretations;
}

/** Rewrites an accountant's negative number, `(4)` or `4-`, as `-4`. */
export function withLeadingMinus(cell: string): string {
  return cell.replace(/^(?:\((.+)\)|(.+)-)$/, '-$1$2');
}

/** Returns the whole numbers that a cell can mean, nearest to 0 first: 80 for `80,0`, and 8 or 8000 for `8.000`. */
export function readWholeNumbers(cell: string): number[] {
  const interpretations = readNumber(withLeadingMinus(cell));
  if (interpretations === null || interpretations === 'code') return [];
  return [...new Set(Object.values(interpretations))]
    .filter(Number.isInteger)
    .sort((a, b) => Math.abs(a) - Math.abs(b));
}
