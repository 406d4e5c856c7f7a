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

/** For a field that can only be whole, where `80,0` is 80 and `1.234` is 1234. */
export function readWholeNumber(cell: string): number | undefined {
  const readings = readNumber(cell);
  if (readings === null || readings === 'code') return undefined;
  const wholes = Object.values(readings).filter(Number.isInteger);
  return wholes.length > 0 ? wholes.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)) : undefined;
}
