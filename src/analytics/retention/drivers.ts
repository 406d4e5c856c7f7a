import { ANY_KIND, NO_START, type ActivityBlock } from './activity-block.js';
import { LEFT_OUT, type SeriesColumn } from './start-day-table.js';
import type { Span } from './windows.js';

/** The 2 × 2 table of the players who did an event at least `atLeast` times, and the others, by whether they came back. */
export interface Driver {
  event: string;
  atLeast: number;
  players: number;
  retained: number;
  otherPlayers: number;
  otherRetained: number;
  /** The phi coefficient. Null if all players are on one side of the threshold, or if all or none were retained. */
  correlation: number | null;
}

export interface DriverPlan {
  /** Events count up to this many days after a player's start. */
  toDay: number;
  /** A player is retained if they were active on any of these days since their start. */
  returned: Span;
  /** The start days of the players who are eligible. */
  started: Span;
  /** The event name of each activity kind (a combination of event name, mode and format), by the kind's id. */
  eventOfKind: ReadonlyMap<number, string>;
}

interface Tally {
  players: number;
  retained: number;
}

/** Finds, for each event, how often a new player must do it for that to say most about whether they come back. */
export class DriverCounter {
  readonly total: Tally = { players: 0, retained: 0 };
  /** For each event, the players who did it exactly so many times, by that number. */
  private readonly tallies = new Map<string, Map<number, Tally>>();

  constructor(private readonly plan: DriverPlan) {}

  /** Counts one block's eligible players, apart from those whom `series` leaves out. */
  add(block: ActivityBlock, { codes, seriesByCode }: SeriesColumn): void {
    const { toDay, returned, started, eventOfKind } = this.plan;
    const { start, kinds, firstRun, age, firstEntry, player, count } = block;
    const isRetained = new Uint8Array(start.length);
    const earlyRuns = new Map<string, number[]>();
    kinds.forEach((kind, index) => {
      const event = eventOfKind.get(kind);
      for (let run = firstRun[index]!; run < firstRun[index + 1]!; run++) {
        if (kind === ANY_KIND && age[run]! >= returned.from && age[run]! <= returned.to)
          for (let entry = firstEntry[run]!; entry < firstEntry[run + 1]!; entry++)
            isRetained[player[entry]!] = 1;
        if (event !== undefined && age[run]! <= toDay) getOrAdd(earlyRuns, event, () => []).push(run);
      }
    });

    const isEligible = start.map((day, index) =>
      Number(
        day !== NO_START &&
          day >= started.from &&
          day <= started.to &&
          seriesByCode[codes[index]!] !== LEFT_OUT,
      ),
    );
    isEligible.forEach((eligible, index) => {
      this.total.players += eligible;
      this.total.retained += eligible & isRetained[index]!;
    });

    const times = new Float64Array(start.length);
    for (const [event, runs] of earlyRuns) {
      times.fill(0);
      for (const run of runs)
        for (let entry = firstEntry[run]!; entry < firstEntry[run + 1]!; entry++)
          times[player[entry]!]! += count[entry]!;
      const tallies = getOrAdd(this.tallies, event, () => new Map<number, Tally>());
      for (let index = 0; index < times.length; index++) {
        if (times[index] === 0 || isEligible[index] === 0) continue;
        const tally = getOrAdd(tallies, times[index]!, emptyTally);
        tally.players++;
        tally.retained += isRetained[index]!;
      }
    }
  }

  /** Returns each event at its strongest threshold, the strongest correlation first, whether positive or negative. */
  drivers(): Driver[] {
    return [...this.tallies]
      .flatMap(([event, tallies]) => this.strongestThreshold(event, tallies) ?? [])
      .sort((a, b) => strengthOf(b) - strengthOf(a) || (a.event < b.event ? -1 : 1));
  }

  /** Tries each number of times that some player did an event. The lowest wins a tie. */
  private strongestThreshold(event: string, tallies: ReadonlyMap<number, Tally>): Driver | undefined {
    let best: Driver | undefined;
    let [players, retained] = [0, 0];
    for (const [atLeast, tally] of [...tallies].sort(([a], [b]) => b - a)) {
      players += tally.players;
      retained += tally.retained;
      const table = {
        players,
        retained,
        otherPlayers: this.total.players - players,
        otherRetained: this.total.retained - retained,
      };
      const driver = { event, atLeast, ...table, correlation: phi(table) };
      if (!best || strengthOf(driver) >= strengthOf(best) - ROUNDING) best = driver;
    }
    return best;
  }
}

/** Correlations that differ by less than this are equal but for rounding. */
const ROUNDING = 1e-12;

function strengthOf({ correlation }: Driver): number {
  return correlation === null ? -1 : Math.abs(correlation);
}

/** Pearson's correlation of two yes-or-no variables, from their 2 × 2 table. */
function phi({
  players,
  retained,
  otherPlayers,
  otherRetained,
}: Omit<Driver, 'event' | 'atLeast' | 'correlation'>): number | null {
  const allRetained = retained + otherRetained;
  const margins = players * otherPlayers * allRetained * (players + otherPlayers - allRetained);
  return margins === 0 ? null : (retained * otherPlayers - otherRetained * players) / Math.sqrt(margins);
}

function emptyTally(): Tally {
  return { players: 0, retained: 0 };
}

function getOrAdd<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}
