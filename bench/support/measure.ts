export interface Settings {
  /** Undefined for the benchmark's own size. */
  players: number | undefined;
  rounds: number | undefined;
  /** For `sustained`: messages a second. */
  rate?: number | undefined;
  /** Where to put generated files and the database. What is already there is used again. */
  folder: string;
  /** For `clans`, whose training takes most of its time. */
  skipsTraining?: boolean | undefined;
  /** For `sustained`, to measure what the writes cost without an analyst. */
  skipsQuestions?: boolean | undefined;
}

export async function timed<Result>(
  work: () => Result | Promise<Result>,
): Promise<[ms: number, result: Result]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** The median time of each contender. They take turns, so that a noisy minute slows them all. */
export async function race<Name extends string>(
  rounds: number,
  contenders: Record<Name, () => unknown>,
): Promise<Record<Name, number>> {
  const entries = Object.entries<() => unknown>(contenders).map(([name, run]) => ({
    name,
    run,
    times: [] as number[],
  }));
  for (let round = 0; round < rounds; round++) {
    for (const { run, times } of entries) times.push((await timed(run))[0]);
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

export function show(name: string, figure: string): void {
  console.log(`  ${name.padEnd(57)} ${figure}`);
}

export function showTarget(
  name: string,
  value: number,
  unit: string,
  target: { least: number } | { most: number },
): void {
  const [isMet, goal] =
    'least' in target
      ? [value >= target.least, `at least ${target.least}`]
      : [value <= target.most, `at most ${target.most}`];
  show(
    name,
    `${value.toFixed(value < 10 ? 2 : value < 100 ? 1 : 0)}${unit}  (target: ${goal}${unit}, ${isMet ? 'met' : 'MISSED'})`,
  );
}

/** Two contenders agree if they have the same rows in any order, to ten digits. */
export function comparable(table: unknown[][]): string[] {
  const cell = (value: unknown): string =>
    value === '' || Number.isNaN(Number(value)) ? String(value) : Number(value).toPrecision(10);
  return table.map((row) => row.map(cell).join()).sort();
}
