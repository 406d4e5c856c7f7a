import type { Day } from '../../analytics/calendar.js';
import { formatMoney, MoneySum } from '../../analytics/money.js';
import type { RevenueSetting } from '../../entities/game.js';
import { paymentSource } from '../../store/summaries/payment-source.js';
import type { PlayerView } from '../player-cache.js';

/** A game's revenue in floating point, for a report that estimates. */
export interface PlayerRevenue {
  /** The revenue events that were taken. */
  settings: RevenueSetting[];
  /** With one, a payment in any other currency has no rate. Without one, each payment is in its own currency. */
  reportingCurrency: string | null;
  /**
   * Visits the payments of one block of the player cache. A player's payments are adjacent, and a day may have several.
   * A refund is negative.
   */
  eachPayment(
    block: number,
    visit: (player: number, day: Day, amount: number, currency: string | null) => void,
  ): Promise<void>;
}

/** Opens a game's revenue, or returns null if it has no revenue event. */
export async function openPlayerRevenue(view: PlayerView): Promise<PlayerRevenue | null> {
  if (!view.game.revenue) return null;
  const paymentsOf = await view.open(paymentSource);
  return {
    settings: [view.game.revenue],
    reportingCurrency: null,
    async eachPayment(block, visit) {
      for (const { player, day, amount, currency } of await paymentsOf(block)) {
        if (amount === null) continue;
        const sum = new MoneySum();
        sum.add(amount);
        visit(player, day, Number(formatMoney(sum.amount)), currency);
      }
    },
  };
}
