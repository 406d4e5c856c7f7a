import { MAX_AMOUNT } from '../../analytics/money.js';
import { STALE_AFTER_DAYS } from '../../analytics/revenue/exchange-rates.js';
import type { MoneyGaps } from '../../analytics/revenue/gaps.js';
import type { PaymentBlock } from '../../analytics/revenue/payment-block.js';
import type { Game, RevenueSetting } from '../../entities/game.js';
import { openRates } from '../../store/exchange-rates.js';
import { readsOf } from '../../store/reads/reads.js';
import { eventsOf } from '../../store/revenue-settings.js';
import { paymentSource } from '../../store/summaries/payment-source.js';
import { findUsualRevenue } from '../../store/usual-revenue.js';
import { EventNameChecker } from '../events/event-name-checker.js';
import type { PlayerView } from '../player-cache.js';

export const NO_REVENUE_SETTING =
  'The game has no revenue setting. Name its event and amount with updateGame or `comeback game update --revenue`.';

/** A game's revenue in the player cache. */
export interface OpenRevenue {
  /** The revenue events that were taken. */
  settings: readonly RevenueSetting[];
  paymentsOf: (block: number) => Promise<PaymentBlock>;
  /** Says how revenue may be wrong: one of its events is unknown, or a report has left amounts out. */
  warningsOf: (gaps: MoneyGaps) => Promise<string[]>;
}

/** Opens the payments of some revenue events, by default the game's own. Null if there are no such events. */
export async function openRevenue(
  view: PlayerView,
  settings = view.game.revenueSettings,
): Promise<OpenRevenue | null> {
  if (settings.length === 0) return null;
  const { db, game, state } = view;
  const rates = await openRates(db, game, state.firstDay ?? state.today);
  return {
    settings,
    paymentsOf: await view.open(paymentSource(game, settings, rates)),
    async warningsOf(gaps) {
      const warnings: string[] = [];
      await new EventNameChecker(readsOf(db, game), warnings).checkEvents(eventsOf(settings));
      return [...warnings, ...amountWarnings(settings, gaps), ...rateWarnings(game, 'Revenue', gaps)];
    },
  };
}

/**
 * Opens the game's own revenue events or, if it has none, those with the usual names. Its warnings also name the events that
 * look like revenue and are not counted.
 */
export async function openRevenueOrUsual(view: PlayerView): Promise<OpenRevenue | null> {
  const { db, game } = view;
  const found = await findUsualRevenue(db, game);
  if (game.revenueSettings.length === 0) return openRevenue(view, found);

  const revenue = (await openRevenue(view))!;
  const uncounted = found.map(
    ({ event }) =>
      `${JSON.stringify(event)} looks like a revenue event, and is not counted. Add it to revenueSettings, or run \`comeback game update ${game.slug} --find-revenue\`.`,
  );
  return { ...revenue, warningsOf: async (gaps) => [...(await revenue.warningsOf(gaps)), ...uncounted] };
}

function amountWarnings(settings: readonly RevenueSetting[], { events }: MoneyGaps): string[] {
  return settings.flatMap(({ event, amountProperty }) => {
    const [name, property] = [JSON.stringify(event), JSON.stringify(amountProperty)];
    const [unread, tooLarge] = [events.unread.get(event), events.tooLarge.get(event)];
    return [
      unread && `${unread} ${name} events have no number in ${property}, and are left out of revenue.`,
      tooLarge &&
        `${tooLarge} ${name} events have a ${property} of ±${MAX_AMOUNT.toExponential()} or beyond, and are left out of revenue.`,
    ].filter((warning) => typeof warning === 'string');
  });
}

/** Warns of the amounts of revenue or spend that have no rate, or only an old one. */
export function rateWarnings(
  game: Game,
  what: 'Revenue' | 'Spend',
  { unconverted, stale }: MoneyGaps,
): string[] {
  const named = unconverted.filter(({ currency }) => currency !== null);
  const unnamed = unconverted.find(({ currency }) => currency === null);
  const amounts = named.map(({ amount, currency }) => `${amount} ${currency!}`).join(', ');
  return [
    named.length > 0 &&
      `${what} of ${amounts} is not converted, and is left out of the totals: ` +
        (game.reportingCurrency
          ? `there is no rate to ${game.reportingCurrency} on or before its day. Add rates with \`comeback import rates\`.`
          : 'the game has no reporting currency. Set one with `comeback game update --reporting-currency`.'),
    unnamed &&
      `${what} of ${unnamed.amount} is not converted, and is left out of the totals: it names no currency. Give the revenue setting a default currency.`,
    stale.size > 0 &&
      `${what} in ${[...stale].sort().join(', ')} was converted at a rate over ${STALE_AFTER_DAYS} days old. Add newer ones with \`comeback import rates\`.`,
  ].filter((warning) => typeof warning === 'string');
}
