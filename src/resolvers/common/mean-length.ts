/** Returns the mean length of a list that each of some items has, as `chargeForReport` takes it. It is 0 without items. */
export function meanLength<Name extends string>(
  items: readonly Record<Name, unknown[]>[],
  list: Name,
): number {
  return items.reduce((mean, item) => mean + item[list].length / items.length, 0);
}
