function formatter(options: Intl.NumberFormatOptions): (value: number) => string {
  const format = new Intl.NumberFormat('en', options);
  return (value) => format.format(value);
}

export const percent = formatter({ style: 'percent', minimumFractionDigits: 1, maximumFractionDigits: 1 });
export const roundPercent = formatter({ style: 'percent', maximumFractionDigits: 1 });
/** Formats a relative change as a signed percentage, such as +4.2%. */
export const signedPercent = formatter({
  style: 'percent',
  signDisplay: 'exceptZero',
  maximumFractionDigits: 1,
});
export const money = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const compact = formatter({ notation: 'compact', maximumSignificantDigits: 3 });

/** Formats a number to three significant digits, but never rounds digits before the point: 0.123, 12.3, 12,345. */
export const formatNumber = formatter({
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

/** Formats a duration in the largest unit of which there are at least two, such as "36 hours" or "3 days". */
export function duration(seconds: number): string {
  const [unit, length] = UNITS.find((each) => seconds >= 2 * each[1]) ?? UNITS[3];
  return formatter({ style: 'unit', unit, unitDisplay: 'long', maximumFractionDigits: 0 })(seconds / length);
}

/** Formats an ISO timestamp relative to now, such as "5 minutes ago". */
export function ago(instant: string): string {
  const seconds = (Date.now() - Date.parse(instant)) / 1000;
  return seconds < 5 ? 'just now' : `${duration(seconds)} ago`;
}

/** Turns an identifier into a label: `RANDOM_FOREST` into "Random forest", `meanMemberLevel` into "Mean member level". */
export function humanise(name: string): string {
  if (/^(auc|r?mse|mae)$/.test(name)) return name.toUpperCase();
  const spaced = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase();
  return spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

/** Turns any JSON value, such as a group's key, into a label. Null and undefined become "(none)". */
export function labelOf(value: unknown): string {
  return value == null ? '(none)' : typeof value === 'string' ? value : JSON.stringify(value);
}

/** Formats a count with its noun, such as "1 player" or "1,200 players". */
export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Formats a day as "Tue 5 Jan 2027". */
export function formatDay(day: string): string {
  const options = {
    weekday: 'short',
    day: 'numeric',
    month: 'short',
    year: 'numeric',
    timeZone: 'UTC',
  } as const;
  return new Date(day).toLocaleDateString('en-GB', options).replace(',', '');
}

/** Formats an ISO timestamp as "2027-01-05 17:05:09" in a time zone. */
export function formatInstant(instant: string, timeZone: string): string {
  return new Date(instant).toLocaleString('sv', { timeZone });
}

/** Formats an amount of money with its currency's code, if it has one: "1,234.50 USD". */
export function moneyIn(currency: string | null): (amount: number) => string {
  return (amount) => `${money(amount)} ${currency ?? ''}`.trim();
}
