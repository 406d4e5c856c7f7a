import type { BlockPayment, ForecastCounter } from '../../analytics/forecasts/counter.js';
import type { PlayerRevenue } from '../money/player-revenue.js';

/** The currency of a forecast's revenue, or null if revenue can't be forecast. */
export type ForecastCurrency = { code: string | null } | null;

const NO_PAYMENT =
  'None of these players paid in the observed days. If the revenue setting is new, it applies after the next refresh.';

/** Passes payments to a forecast's counter, and sees that different currencies are never added. */
export class ForecastPayments {
  /** The currencies of the payments of the forecast's own players, and of those that only backtests use. */
  private readonly currencies = { series: new Set<string | null>(), backtests: new Set<string | null>() };

  constructor(
    readonly revenue: PlayerRevenue,
    private readonly counter: ForecastCounter,
  ) {}

  /** Adds the payments of the block whose activity the counter has just counted. */
  async addBlock(block: number): Promise<void> {
    const { reportingCurrency } = this.revenue;
    const payments: BlockPayment[] = [];
    await this.revenue.eachPayment(block, (player, day, amount, currency) => {
      const use = this.counter.useOf(player, day);
      if (use === null || amount === 0) return;
      this.currencies[use].add(currency);
      if (reportingCurrency === null || currency === reportingCurrency)
        payments.push({ player, day, amount });
    });
    this.counter.addPayments(payments);
  }

  /** Whether the revenue of the whole game is in one currency, as a backtest on its cohorts needs. */
  get isGameInOneCurrency(): boolean {
    const { series, backtests } = this.currencies;
    return this.revenue.reportingCurrency !== null || new Set([...series, ...backtests]).size <= 1;
  }

  /** Settles the currency once every block is added, and warns if there is no payment, or some are in another. */
  currency(warnings: string[]): ForecastCurrency {
    const { reportingCurrency } = this.revenue;
    if (this.currencies.series.size === 0 && this.counter.series.size > 0) warnings.push(NO_PAYMENT);
    const found = [...this.currencies.series].filter(
      (code) => reportingCurrency === null || code !== reportingCurrency,
    );
    const names = found
      .map((code) => code ?? 'an unnamed currency')
      .sort()
      .join(', ');
    if (reportingCurrency !== null) {
      if (found.length > 0)
        warnings.push(
          `Payments in ${names} have no rate to ${reportingCurrency}, and are left out of revenuePerPlayer.`,
        );
      return { code: reportingCurrency };
    }
    if (found.length <= 1) return { code: found[0] ?? null };
    warnings.push(
      `revenuePerPlayer is null, because payments are in several currencies: ${names}. ` +
        "Set the game's reportingCurrency with updateGame or `comeback game update --reporting-currency`.",
    );
    return null;
  }
}
