import type { Day } from '../calendar.js';
import { ANY_KIND, NO_START, runsOf, type ActivityBlock } from '../retention/activity-block.js';
import { LEFT_OUT, type SeriesColumn } from '../retention/start-day-table.js';
import type { Span } from '../retention/windows.js';
import { BYTES_PER_AGE, CohortTotals, type Measure } from './cohort-totals.js';

/** Which days of which players a forecast may use. */
export interface ForecastScope {
  /** The start days of the players whose future is forecast. */
  started: Span;
  through: Day;
  /** The last age (days since a player's start) that counts. It may be infinite. */
  observedDays: number;
}

/** A payment by a player of the current block, who is identified by their index in it. */
export interface BlockPayment {
  player: number;
  day: Day;
  amount: number;
}

const ALL_ACTIVITY = new Uint8Array(ANY_KIND + 1).fill(1, ANY_KIND);

/**
 * Sums activity and revenue by age, one block of players at a time. It is the only way from players to a forecast, and it
 * drops every day after a player's window: the last age that is within both `observedDays` and `through`.
 */
export class ForecastCounter {
  /** The totals of each series (a group of a breakdown) that has players, by the series' number. */
  readonly series = new Map<number, CohortTotals>();
  /** How many of the series' players may have started earlier than is known. */
  uncertainStarts = 0;
  /** The memory that the totals take. */
  bytes = 0;
  /** All the game's players, for backtests, by how many days they have completed: 1, 2 to 3, 4 to 7, and so on. */
  private readonly generations = new Map<number, CohortTotals>();

  private start: Uint16Array = new Uint16Array(0);
  /** For each player of the current block, their window, or -1 if they had not started by `through`. */
  private readonly windowOf: Int32Array;
  private readonly seriesOf: (CohortTotals | undefined)[] = [];
  private readonly generationOf: CohortTotals[] = [];
  private readonly before: Float64Array;
  private readonly repeatBefore: Float64Array;

  constructor(
    private readonly scope: ForecastScope,
    blockSize: number,
  ) {
    this.windowOf = new Int32Array(blockSize);
    this.before = new Float64Array(blockSize);
    this.repeatBefore = new Float64Array(blockSize);
  }

  /** The game's cohorts in groups of similar age, whatever the filter, the youngest first. */
  get gameCohorts(): CohortTotals[] {
    return [...this.generations].sort(([a], [b]) => a - b).map(([, totals]) => totals);
  }

  /** Begins a block, and counts its players and their active days. It yields often, and must be run to its end. */
  *addActivity(block: ActivityBlock, { codes, seriesByCode }: SeriesColumn): Generator<void> {
    this.start = block.start;
    this.windowOf.fill(-1);
    for (let player = 0; player < block.start.length; player++) {
      const { bytes } = this;
      this.addPlayer(player, seriesByCode[codes[player]!]!, block.startIsUncertain[player]!);
      if (this.bytes > bytes) yield;
    }
    this.beginMeasure();
    for (const run of runsOf(block, ALL_ACTIVITY)) {
      const age = block.age[run]!;
      if (age > this.scope.observedDays) return;
      for (let entry = block.firstEntry[run]!; entry < block.firstEntry[run + 1]!; entry++)
        this.addDay('activity', block.player[entry]!, age, 1);
      yield;
    }
  }

  /** Whether a day of a player of the current block counts for a series, only for backtests, or not at all. */
  useOf(player: number, day: Day): 'series' | 'backtests' | null {
    const age = day - this.start[player]!;
    if (age < 0 || age > this.windowOf[player]!) return null;
    return this.seriesOf[player] ? 'series' : 'backtests';
  }

  /** Adds all of the current block's payments, which are in one currency. It sorts the list. */
  addPayments(payments: BlockPayment[]): void {
    this.beginMeasure();
    payments.sort((a, b) => a.player - b.player || a.day - b.day);
    let sum = 0;
    payments.forEach(({ player, day, amount }, index) => {
      sum += amount;
      const next = payments[index + 1];
      if (next?.player === player && next.day === day) return;
      this.addDay('revenue', player, day - this.start[player]!, sum);
      sum = 0;
    });
  }

  private addPlayer(player: number, series: number, startIsUncertain: number): void {
    const { started, through, observedDays } = this.scope;
    const day = this.start[player]!;
    if (day === NO_START || day > through) return;
    const window = (this.windowOf[player] = Math.min(observedDays, through - day));
    this.generationOf[player] = this.join(this.generations, 32 - Math.clz32(through - day + 1), window);

    const isAsked = series !== LEFT_OUT && day >= started.from && day <= started.to;
    this.seriesOf[player] = isAsked ? this.join(this.series, series, window) : undefined;
    if (isAsked) this.uncertainStarts += startIsUncertain;
  }

  /** Counts a player in one of several pools, which is made if it is new. */
  private join(pools: Map<number, CohortTotals>, key: number, window: number): CohortTotals {
    let totals = pools.get(key);
    if (!totals) pools.set(key, (totals = new CohortTotals()));
    this.bytes += Math.max(0, window + 1 - totals.playersByWindow.length) * BYTES_PER_AGE;
    totals.addPlayer(window);
    return totals;
  }

  private beginMeasure(): void {
    this.before.fill(0);
    this.repeatBefore.fill(0);
  }

  private addDay(measure: Measure, player: number, age: number, amount: number): void {
    const window = this.windowOf[player]!;
    if (age < 0 || age > window) return;
    const day = {
      age,
      window,
      amount,
      before: this.before[player]!,
      repeatBefore: this.repeatBefore[player]!,
    };
    this.generationOf[player]![measure].add(day);
    this.seriesOf[player]?.[measure].add(day);
    this.before[player]! += amount;
    if (age > 0 && amount > 0) this.repeatBefore[player]! += amount;
  }
}
