/** Null where there is no whole, never NaN. */
export function share(part: number, whole: number): number | null {
  return whole === 0 ? null : part / whole;
}
