import { dayOf, type Day } from '../../analytics/calendar.js';
import { countryCode, type NamedCost } from '../../analytics/campaigns/matching.js';
import { parseMoney, type Money } from '../../analytics/money.js';
import { CurrencyConverter } from '../../analytics/revenue/exchange-rates.js';
import { MoneyGaps } from '../../analytics/revenue/gaps.js';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { readSpend } from '../../store/ad-spend.js';
import type { Db } from '../../store/database.js';
import { openRates } from '../../store/exchange-rates.js';

/** A game's spend in one currency. */
export interface Spend {
  /** The reporting currency, or else that of the latest cost. Null if there is neither. */
  currency: string | null;
  /** Oldest first. One that has no rate is there with an amount of 0, so that its campaign is still listed. */
  costs: (NamedCost & { day: Day; country: string | null; amount: Money })[];
  gaps: MoneyGaps;
}

/** Reads a game's spend on some days, and converts it as revenue is converted. */
export async function loadSpend(db: Db, game: Game, during: DateRange | null | undefined): Promise<Spend> {
  const days = await readSpend(db, game.id, during);
  const gaps = new MoneyGaps();
  const currency = game.reportingCurrency ?? days.at(-1)?.costs[0]?.currency ?? null;
  if (currency === null || days.length === 0) return { currency, costs: [], gaps };

  const converter =
    (await (await openRates(db, game, days[0]!.day))?.load()) ?? new CurrencyConverter(currency, []);
  const costs = days.flatMap(({ day: date, costs: ofDay }) =>
    ofDay.map((cost) => {
      const [day, amount] = [dayOf(date), parseMoney(cost.amount)];
      const converted = converter.convert(amount, cost.currency, day);
      if (!converted) gaps.addUnconverted(cost.currency, amount);
      if (converted?.isStale) gaps.stale.add(cost.currency);
      return {
        ...cost,
        day,
        country: cost.country && countryCode(cost.country),
        amount: converted?.amount ?? 0n,
      };
    }),
  );
  return { currency, costs, gaps };
}
