import type { BlockPayment, ForecastCounter } from '../../analytics/forecasts/counter.js';
import { numberOf } from '../../analytics/money.js';
import { MoneyGaps } from '../../analytics/revenue/gaps.js';
import type { OpenRevenue } from '../money/open-revenue.js';

/** The currency of a forecast's revenue, or null if revenue can't be forecast. */
export type ForecastCurrency = { code: string | null } | null;

const NO_PAYMENT =
  'None of these players paid in the observed days. If the revenue setting is new, it applies after the next refresh.';

/** Passes payments to a forecast's counter, and sees that different currencies are never added. */
export class ForecastPayments {
  /** What is left out of the observed days of the forecast's own players. */
  readonly gaps = new MoneyGaps();
  /** The currencies of the payments of the forecast's own players, and of those that only backtests use. */
  private readonly currencies = { series: new Set<string | null>(), backtests: new Set<string | null>() };

  constructor(
    readonly revenue: OpenRevenue,
    private readonly counter: ForecastCounter,
  ) {}

  /** Adds the payments of the block whose activity the counter has just counted. */
  async addBlock(block: number): Promise<void> {
    const rows = await this.revenue.paymentsOf(block);
    const payments: BlockPayment[] = [];
    rows.player.forEach((player, row) => {
      const [day, type, amount] = [rows.day[row]!, rows.types[rows.type[row]!]!, rows.amount[row]!];
      const use = this.counter.useOf(player, day);
      if (use === 'series') this.gaps.admit(type, amount);
      if (use === null || type.leftOut || amount === 0) return;
      this.currencies[use].add(type.currency);
      payments.push({ player, day, amount: numberOf(amount) });
    });
    this.counter.addPayments(payments);
  }

  /** Whether the revenue of the whole game is in one currency, as a backtest on its cohorts needs. */
  get isGameInOneCurrency(): boolean {
    return new Set([...this.currencies.series, ...this.currencies.backtests]).size <= 1;
  }

  /** Settles the currency once every block is added, and warns if there is no payment, or several currencies. */
  currency(reportingCurrency: string | null, warnings: string[]): ForecastCurrency {
    const found = [...this.currencies.series];
    if (found.length + this.gaps.unconverted.length === 0 && this.counter.series.size > 0)
      warnings.push(NO_PAYMENT);
    if (found.length <= 1) return { code: found[0] ?? reportingCurrency };
    const names = found.map((code) => code ?? 'an unnamed currency').sort();
    warnings.push(
      `revenuePerPlayer is null, because payments are in several currencies: ${names.join(', ')}. ` +
        "Set the game's reportingCurrency with updateGame or `comeback game update --reporting-currency`.",
    );
    return null;
  }
}
