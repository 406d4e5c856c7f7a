const COLLATOR = new Intl.Collator('en', { numeric: true });

/** Compares names with each run of digits as a number: 2 before 10, and `1-2` before `1-10`. Null comes last. */
export function compareNaturally(a: string | null, b: string | null): number {
  if (a === b) return 0;
  if (a === null || b === null) return a === null ? 1 : -1;
  return COLLATOR.compare(a, b) || (a < b ? -1 : 1);
}
