import { withoutExponent } from '../decimals.js';
import { compareNaturally } from '../levels/natural-order.js';
import { parseMoney, type Money } from '../money.js';
import type { PlayerEvents } from '../player-events.js';

/** The first two bits of a scanned event's mask. The others say which of the currency events it is. */
const [LEVEL_EVENT, MEASURED, FIRST_CURRENCY_BIT] = [1, 2, 2];

/** What a scanned event's hash stands for. */
export interface EventKey {
  series: string | null;
  currency: string | null;
  level: string | null;
}

/** The currency events of one kind and sign, in one series and currency, that followed a level. */
export interface LevelFlow extends EventKey {
  /** The index of the currency event. */
  event: number;
  count: number;
  amount: Money;
}

/** The players who were at one level in one series. `player` was the last to be counted. */
interface Bucket {
  series: string | null;
  level: string | null;
  players: number;
  player: number;
  /** By currency, and then by twice the event's index, plus 1 for negative amounts. */
  flows: Map<string | null, (LevelFlow | undefined)[]>;
}

/**
 * Sums currency events by the level of the player's latest level event, for games whose currency events carry no level. It
 * takes one player's events at a time, whose columns are a bit mask, a hash and the amount. A scan gives doubles, so an
 * amount is exact if it has up to 15 digits. Level events come first in their instant, and the later level last.
 */
export class LevelFlowCounter {
  /** For each hash, its currency, the bucket of its level, and the bucket of its series' players who have no level yet. */
  private readonly keys = new Map<number, { currency: string | null; bucket: Bucket; noLevel: Bucket }>();
  private readonly buckets = new Map<string, Bucket>();
  private player = 0;

  constructor(keys: ReadonlyMap<number, EventKey>) {
    for (const [hash, { series, currency, level }] of keys)
      this.keys.set(hash, {
        currency,
        bucket: this.bucketOf(series, level),
        noLevel: this.bucketOf(series, null),
      });
  }

  add({ times, columns, start, end }: PlayerEvents): void {
    const [masks, hashes, amounts] = columns as [Float64Array, Float64Array, Float64Array];
    this.player++;
    let current = this.keys.get(hashes[start]!)!.noLevel;
    for (let first = start, next = start; first < end; first = next) {
      let latest: Bucket | undefined;
      for (; next < end && times[next] === times[first]; next++) {
        const { bucket } = this.keys.get(hashes[next]!)!;
        if (!(masks[next]! & LEVEL_EVENT) || bucket.level === null) continue;
        if (masks[next]! & MEASURED) this.countPlayer(bucket);
        if (!latest || compareNaturally(bucket.level, latest.level) > 0) latest = bucket;
      }
      current = latest ?? current;
      for (let row = first; row < next; row++) {
        const events = masks[row]! >> FIRST_CURRENCY_BIT;
        if (events === 0 || !(masks[row]! & MEASURED) || Number.isNaN(amounts[row])) continue;
        this.countPlayer(current);
        addAmount(
          current,
          this.keys.get(hashes[row]!)!.currency,
          31 - Math.clz32(events & -events),
          amounts[row]!,
        );
      }
    }
  }

  /** Lists each level of each series, with its flows and the number of players with a measured event there. */
  results(): { series: string | null; level: string | null; players: number; flows: LevelFlow[] }[] {
    return [...this.buckets.values()].map(({ series, level, players, flows }) => ({
      ...{ series, level, players },
      flows: [...flows.values()].flat().filter((flow) => flow !== undefined),
    }));
  }

  private bucketOf(series: string | null, level: string | null): Bucket {
    const id = JSON.stringify([series, level]);
    if (!this.buckets.has(id))
      this.buckets.set(id, { series, level, players: 0, player: 0, flows: new Map() });
    return this.buckets.get(id)!;
  }

  private countPlayer(bucket: Bucket): void {
    if (bucket.player !== this.player) bucket.players++;
    bucket.player = this.player;
  }
}

const ONE = parseMoney('1');

function addAmount(
  { series, level, flows }: Bucket,
  currency: string | null,
  event: number,
  amount: number,
): void {
  if (!flows.has(currency)) flows.set(currency, []);
  const slot = 2 * event + Number(amount < 0);
  const flow = (flows.get(currency)![slot] ??= { series, currency, level, event, count: 0, amount: 0n });
  flow.count++;
  flow.amount += Number.isSafeInteger(amount)
    ? BigInt(amount) * ONE
    : parseMoney(withoutExponent(String(amount)));
}
