/*
 * Which text counts as a number. Many sources send "4.99" for 4.99, and both must give the same answers. The patterns mean
 * the same in JavaScript, Postgres and DuckDB.
 */

/** Stored text that a comparison or a sum reads as a number: digits, with an optional minus sign and decimal point. */
export const NUMERAL = '^-?[0-9]{1,30}(?:[.][0-9]{1,30})?$';

/** Digits with a leading zero, such as a postcode. A column of them is typed as text, though a sum can still read it. */
export const ZERO_PADDED = '^0[0-9]';

const NUMERAL_REGEX = new RegExp(NUMERAL);
const SAFE_NUMERAL_REGEX = /^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/;

export function isNumeral(text: string): boolean {
  return NUMERAL_REGEX.test(text);
}

/**
 * Whether text can be turned into a JavaScript number without damaging an id: it has no leading zero, and at most 15
 * digits before the point, which a double holds exactly.
 */
export function isSafeNumeral(text: string): boolean {
  return SAFE_NUMERAL_REGEX.test(text);
}

/** `isSafeNumeral`, for whole numbers only. */
export function isSafeIntegerText(text: string): boolean {
  return isSafeNumeral(text) && !text.includes('.');
}
