import { runsOf, type ActivityBlock } from '../retention/activity-block.js';
import type { Payment } from './revenue.js';

/** More than any period's number, so that a player and a period make one key. */
const PERIODS = 0x10000;

/**
 * The payments of a block whose player, in the same period, did one of the kinds of activity that have a 1 in `kinds`.
 * `periodByDay` gives the number of each day's period.
 */
export function paymentsOfActive(
  payments: readonly Payment[],
  block: ActivityBlock,
  kinds: Uint8Array,
  periodByDay: Uint16Array,
): Payment[] {
  const { start, age, firstEntry, player } = block;
  const hasPayment = new Uint8Array(start.length);
  for (const payment of payments) hasPayment[payment.player] = 1;

  const active = new Set<number>();
  for (const run of runsOf(block, kinds)) {
    for (let entry = firstEntry[run]!, end = firstEntry[run + 1]!; entry < end; entry++) {
      const who = player[entry]!;
      if (hasPayment[who] === 1) active.add(who * PERIODS + periodByDay[start[who]! + age[run]!]!);
    }
  }
  return payments.filter((payment) => active.has(payment.player * PERIODS + periodByDay[payment.day]!));
}
