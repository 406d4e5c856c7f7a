/* Exact arithmetic on numbers that are written out in digits, without an exponent. */

/** A number as a whole count of its last decimal place. */
function parse(text: string): { units: bigint; scale: number } {
  const [whole = '', fraction = ''] = text.split('.');
  return { units: BigInt(whole + fraction), scale: fraction.length };
}

function format(units: bigint, scale: number): string {
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, '0');
  const point = digits.length - scale;
  return trimZeros(`${units < 0n ? '-' : ''}${digits.slice(0, point)}.${digits.slice(point)}`);
}

/** Without zeros at the end of the fraction: 1.50 is 1.5, and 2.00 is 2. */
export function trimZeros(text: string): string {
  if (!text.includes('.')) return text;
  let end = text.length;
  while (text[end - 1] === '0') end--;
  return text.slice(0, text[end - 1] === '.' ? end - 1 : end);
}

export function midpoint(low: string, high: string): string {
  const [a, b] = [parse(low), parse(high)];
  const scale = Math.max(a.scale, b.scale);
  return format(
    5n * (a.units * 10n ** BigInt(scale - a.scale) + b.units * 10n ** BigInt(scale - b.scale)),
    scale + 1,
  );
}

/** A sum over a count, to the digits that Postgres gives: at least 16 significant ones, rounded half away from zero. */
export function divide(sum: string, count: bigint): string {
  const { units, scale } = parse(trimZeros(sum));
  if (units === 0n) return '0';
  const size = units < 0n ? -units : units;
  const [top, bottom] = [leadingGroup(size, scale), leadingGroup(count, 0)];
  const weight = top.weight - bottom.weight - (top.digits <= bottom.digits ? 1 : 0);
  const places = Math.min(Math.max(16 - 4 * weight, scale), 1000);
  const [numerator, denominator] = [size * 10n ** BigInt(places), count * 10n ** BigInt(scale)];
  const rounded = (2n * numerator + denominator) / (2n * denominator);
  return format(units < 0n ? -rounded : rounded, places);
}

/** A positive number's first digit in base 10,000, and the power of 10,000 that it stands for. */
function leadingGroup(units: bigint, scale: number): { digits: number; weight: number } {
  const text = units.toString();
  const exponent = text.length - 1 - scale;
  const weight = Math.floor(exponent / 4);
  return { digits: Number(text.padEnd(4, '0').slice(0, exponent - 4 * weight + 1)), weight };
}

/** What JavaScript writes for a number, such as 1.5e-7, in plain digits. */
export function withoutExponent(text: string): string {
  const [digits = '', exponent] = text.split('e');
  if (exponent === undefined) return text;
  const { units, scale } = parse(digits);
  const places = scale - Number(exponent);
  return places > 0 ? format(units, places) : format(units * 10n ** BigInt(-places), 0);
}
