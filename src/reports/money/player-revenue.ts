import type { Day } from '../../analytics/calendar.js';
import { numberOf } from '../../analytics/money.js';
import type { RevenueSetting } from '../../entities/game.js';
import type { PlayerView } from '../player-cache.js';
import { openRevenueOrUsual } from './open-revenue.js';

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
  const revenue = await openRevenueOrUsual(view);
  if (!revenue) return null;
  return {
    settings: [...revenue.settings],
    reportingCurrency: view.game.reportingCurrency,
    async eachPayment(block, visit) {
      const { types, type, player, day, amount } = await revenue.paymentsOf(block);
      for (let row = 0; row < player.length; row++) {
        const { leftOut, currency } = types[type[row]!]!;
        if (!leftOut || leftOut === 'unconverted')
          visit(player[row]!, day[row]!, numberOf(amount[row]!), currency);
      }
    },
  };
}
