import { runsOf, type ActivityBlock } from '../retention/activity-block.js';
import type { PaymentBlock } from '../revenue/payment-block.js';

/** Exceeds every period index, so that `player * PERIOD_LIMIT + period` is a unique key. */
const PERIOD_LIMIT = 0x10000;

/**
 * Returns a test of whether a player who has payments was active in a period. `payments` and `block` are of the same
 * players. `kinds` has a 1 at the id of each activity kind (a combination of event name, mode and format) that counts
 * as being active, and `periodByDay` maps a day to its period's index.
 */
export function activePayerTest(
  payments: PaymentBlock,
  block: ActivityBlock,
  kinds: Uint8Array,
  periodByDay: Uint16Array,
): (player: number, period: number) => boolean {
  const { start, age, firstEntry, player } = block;
  const hasPayment = new Uint8Array(start.length);
  for (const payer of payments.player) hasPayment[payer] = 1;

  const active = new Set<number>();
  for (const run of runsOf(block, kinds)) {
    for (let entry = firstEntry[run]!, end = firstEntry[run + 1]!; entry < end; entry++) {
      const playerIndex = player[entry]!;
      if (hasPayment[playerIndex] === 1)
        active.add(playerIndex * PERIOD_LIMIT + periodByDay[start[playerIndex]! + age[run]!]!);
    }
  }
  return (payer, period) => active.has(payer * PERIOD_LIMIT + period);
}
