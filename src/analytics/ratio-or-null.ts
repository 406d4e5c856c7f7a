/** Returns `part / whole`, or null instead of NaN or Infinity if `whole` is 0. */
export function ratioOrNull(part: number, whole: number): number | null {
  return whole === 0 ? null : part / whole;
}
