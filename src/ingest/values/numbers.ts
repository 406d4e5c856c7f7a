export type DecimalMark = '.' | ',';

/** What a text comes to under each decimal mark. `1,234` has two readings, `12,5` one, and `12` the same in both. */
export type NumberReadings = Partial<Record<DecimalMark, number>>;

/** Thousands are set off by the other mark, a space or an apostrophe; in India, lakhs are too. */
const FORMS: Record<DecimalMark, RegExp> = {
  '.': /^[-+]?(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|(?=\.\d))(?:\.\d*)?(?:e[-+]?\d+)?$/i,
  ',': /^[-+]?(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+|(?=,\d))(?:,\d+)?(?:e[-+]?\d+)?$/i,
};

/** Digits that a number would not give back: a leading zero, a phone number, an address, a long id. */
const CODE = /^(?:0\d+|\+\d{7,}|(?:\d{1,3}\.){3}\d{1,3})$/;

/** `'code'` is for digits that must stay text, and null for what is no number at all. */
export function readNumber(cell: string): NumberReadings | 'code' | null {
  if (CODE.test(cell)) return 'code';
  const text = cell.normalize('NFKC').replace('−', '-').replaceAll('’', "'");
  const readings: NumberReadings = {};
  for (const mark of ['.', ','] as const) {
    if (!FORMS[mark].test(text)) continue;
    const plain = text.replace(mark === '.' ? /[, ']/g : /[. ']/g, '').replace(',', '.');
    const number = Number(plain);
    if (!Number.isFinite(number) || (/^[-+]?\d+$/.test(plain) && !Number.isSafeInteger(number)))
      return 'code';
    readings[mark] = number;
  }
  return (readings['.'] ?? readings[',']) === undefined ? null : readings;
}

/** Accountants write -4 as `(4)` or `4-`. */
export function withLeadingMinus(cell: string): string {
  return cell.replace(/^(?:\((.+)\)|(.+)-)$/, '-$1$2');
}

/** The whole numbers that a text can be, the least in size first: 80 for `80,0`, 1234 for `1.234`, and 8 or 8000 for `8.000`. */
export function readWholeNumbers(cell: string): number[] {
  const readings = readNumber(withLeadingMinus(cell));
  if (readings === null || readings === 'code') return [];
  return [...new Set(Object.values(readings))]
    .filter(Number.isInteger)
    .sort((a, b) => Math.abs(a) - Math.abs(b));
}
