/* Exact arithmetic on decimal numbers that are held as strings of plain digits, without an exponent. */

/** Parses a decimal into an integer and a scale, such that its value is `units / 10 ** scale`. */
function parse(text: string): { units: bigint; scale: number } {
  const [whole = '', fraction = ''] = text.split('.');
  return { units: BigInt(whole + fraction), scale: fraction.length };
}

/** Formats `units / 10 ** scale` as a decimal without trailing zeros. */
function format(units: bigint, scale: number): string {
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, '0');
  const point = digits.length - scale;
  return trimZeros(`${units < 0n ? '-' : ''}${digits.slice(0, point)}.${digits.slice(point)}`);
}

/** Removes trailing zeros after the decimal point: 1.50 becomes 1.5, and 2.00 becomes 2. */
export function trimZeros(text: string): string {
  if (!text.includes('.')) return text;
  let end = text.length;
  while (text[end - 1] === '0') end--;
  return text.slice(0, text[end - 1] === '.' ? end - 1 : end);
}

/** Returns the exact mean of two decimals. */
export function midpoint(low: string, high: string): string {
  const [a, b] = [parse(low), parse(high)];
  const scale = Math.max(a.scale, b.scale);
  return format(
    5n * (a.units * 10n ** BigInt(scale - a.scale) + b.units * 10n ** BigInt(scale - b.scale)),
    scale + 1,
  );
}

/**
 * Divides a decimal sum by a count, giving the same digits as Postgres's `numeric` division: at least 16 significant
 * digits, rounded half away from zero.
 */
export function divide(sum: string, count: bigint): string {
  const { units, scale } = parse(trimZeros(sum));
  if (units === 0n) return '0';
  const magnitude = units < 0n ? -units : units;
  const [top, bottom] = [leadingGroup(magnitude, scale), leadingGroup(count, 0)];
  const weight = top.weight - bottom.weight - (top.digits <= bottom.digits ? 1 : 0);
  const resultScale = Math.min(Math.max(16 - 4 * weight, scale), 1000);
  const [numerator, denominator] = [magnitude * 10n ** BigInt(resultScale), count * 10n ** BigInt(scale)];
  const rounded = (2n * numerator + denominator) / (2n * denominator);
  return format(units < 0n ? -rounded : rounded, resultScale);
}

/**
 * Returns a positive number's first digit in base 10,000, and that digit's exponent (`weight`). Postgres stores a
 * `numeric` in this base, and chooses a quotient's scale from these two values.
 */
function leadingGroup(units: bigint, scale: number): { digits: number; weight: number } {
  const text = units.toString();
  const exponent = text.length - 1 - scale;
  const weight = Math.floor(exponent / 4);
  return { digits: Number(text.padEnd(4, '0').slice(0, exponent - 4 * weight + 1)), weight };
}

/** Rewrites a number that JavaScript printed with an exponent, such as 1.5e-7, in plain digits. */
export function withoutExponent(text: string): string {
  const [digits = '', exponent] = text.split('e');
  if (exponent === undefined) return text;
  const { units, scale } = parse(digits);
  const resultScale = scale - Number(exponent);
  return resultScale > 0 ? format(units, resultScale) : format(units * 10n ** BigInt(-resultScale), 0);
}
