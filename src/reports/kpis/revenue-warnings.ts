import type { RevenueAccumulator } from '../../analytics/kpis/revenue.js';
import { MAX_AMOUNT } from '../../analytics/money.js';
import type { Game, RevenueSetting } from '../../entities/game.js';
import type { Db } from '../../store/database.js';
import { readsOf } from '../../store/reads/reads.js';
import { EventNameChecker } from '../events/event-name-checker.js';

export const NO_REVENUE_SETTING =
  'The game has no revenue setting. Name its event and amount with updateGame or `comeback game update --revenue`.';

/** Warns if revenue may be understated: the revenue event is unknown, or some amounts are not numbers or are too large. */
export async function warnOfRevenue(
  db: Db,
  game: Game,
  setting: RevenueSetting,
  totals: RevenueAccumulator,
  warnings: string[],
): Promise<void> {
  const { event, amountProperty } = setting;
  await new EventNameChecker(readsOf(db, game), warnings).checkEvents([event]);
  if (totals.unread > 0)
    warnings.push(
      `${totals.unread} ${JSON.stringify(event)} events have no number in ${JSON.stringify(amountProperty)}, and are left out of revenue.`,
    );
  if (totals.tooLarge > 0)
    warnings.push(
      `${totals.tooLarge} ${JSON.stringify(event)} events have a ${JSON.stringify(amountProperty)} of ±${MAX_AMOUNT.toExponential()} or beyond, and are left out of revenue.`,
    );
}
