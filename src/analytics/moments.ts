export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += values[index]!;
  return sum / values.length;
}

/** Returns the population variance, which divides by the count. */
export function variance(values: Float64Array): number {
  const centre = mean(values);
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += (values[index]! - centre) ** 2;
  return sum / values.length;
}

export function medianOfSorted(sorted: Float64Array): number {
  return sorted[(sorted.length - 1) >> 1]! / 2 + sorted[sorted.length >> 1]! / 2;
}

/** Returns Pearson's correlation over the pairs in which neither value is NaN. It is 0 if either side is constant. */
export function correlation(a: Float64Array, b: Float64Array): number {
  const isPaired = (_: number, index: number): boolean => !Number.isNaN(a[index]! + b[index]!);
  const [x, y] = [a.filter(isPaired), b.filter(isPaired)];
  const [meanX, meanY] = [mean(x), mean(y)];
  return (
    mean(x.map((value, index) => (value - meanX) * (y[index]! - meanY))) /
      Math.sqrt(variance(x) * variance(y)) || 0
  );
}
