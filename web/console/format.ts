function formatter(options: Intl.NumberFormatOptions): (value: number) => string {
  const format = new Intl.NumberFormat('en', options);
  return (value) => format.format(value);
}

export const percent = formatter({ style: 'percent', minimumFractionDigits: 1, maximumFractionDigits: 1 });
export const roundPercent = formatter({ style: 'percent', maximumFractionDigits: 1 });
export const change = formatter({ style: 'percent', signDisplay: 'exceptZero', maximumFractionDigits: 1 });
export const money = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const compact = formatter({ notation: 'compact', maximumSignificantDigits: 3 });

/** Whole digits are never rounded away. */
export const figure = formatter({
  maximumFractionDigits: 0,
  maximumSignificantDigits: 3,
  roundingPriority: 'morePrecision',
});

export function pValue(value: number): string {
  return value < 0.001 ? '< 0.001' : value.toFixed(3);
}

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const;

export function duration(seconds: number): string {
  const [unit, length] = UNITS.find((each) => seconds >= 2 * each[1]) ?? UNITS[3];
  return formatter({ style: 'unit', unit, unitDisplay: 'long', maximumFractionDigits: 0 })(seconds / length);
}

export function ago(instant: string): string {
  const seconds = (Date.now() - Date.parse(instant)) / 1000;
  return seconds < 5 ? 'just now' : `${duration(seconds)} ago`;
}

/** `RANDOM_FOREST` and `meanMemberLevel` as words. */
export function words(name: string): string {
  if (/^(auc|r?mse|mae)$/.test(name)) return name.toUpperCase();
  const spaced = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase();
  return spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

/** A JSON value, or the name of a series, as a label. */
export function labelOf(value: unknown): string {
  return value == null ? '(none)' : typeof value === 'string' ? value : JSON.stringify(value);
}
