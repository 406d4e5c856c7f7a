import type { Day } from '../../analytics/calendar.js';
import type { CostAllocator } from '../../analytics/campaigns/allocation.js';
import type { CampaignMatcher } from '../../analytics/campaigns/matching.js';
import { CampaignLedger } from '../../analytics/campaigns/returns.js';
import type { Money } from '../../analytics/money.js';
import { LEFT_OUT } from '../../analytics/retention/start-day-table.js';
import { MoneyGaps } from '../../analytics/revenue/gaps.js';
import type { PaymentBlock } from '../../analytics/revenue/payment-block.js';
import { LimitError } from '../../errors.js';
import type { Spend } from './spend.js';

const MAX_ROWS = 10_000;

/** A player who started on one of the report's days. Their `series` is `LEFT_OUT` if they fail its filter. */
export interface Install {
  start: Day;
  series: number;
  campaign: number;
  country: string | null;
}

/** One series' ledgers: for each campaign, and for all together. */
export interface SeriesLedgers {
  byCampaign: Map<number, CampaignLedger>;
  total: CampaignLedger;
}

/** Adds up the installs, revenue and spend of each campaign in each series. */
export class CampaignCounter {
  readonly series = new Map<number, SeriesLedgers>();
  readonly revenueGaps = new MoneyGaps();
  /** The spend that no series has, since the filter leaves out the players whom it bought. */
  filteredSpend: Money = 0n;
  /** Whether any revenue that names no currency was taken to be in that of the spend. */
  hasAssumedCurrency = false;
  private readonly paidCampaigns: number;
  private rows = 0;

  /** Revenue in any currency but `currency` is not counted. `matcher` has yet to see a player. */
  constructor(
    private readonly matcher: CampaignMatcher,
    private readonly allocator: CostAllocator,
    private currency: string | null,
    private readonly through: Day,
  ) {
    this.paidCampaigns = matcher.campaigns.length;
  }

  /** The currency of the sums. In a game without spend or a reporting currency, it is that of the first payment seen. */
  get sumCurrency(): string | null {
    return this.currency;
  }

  /** Adds one block of players, given by their index in it, and their payments. */
  addBlock(installs: readonly (Install | undefined)[], payments: PaymentBlock | undefined): void {
    const ledgers = installs.map((install) => {
      if (!install) return [];
      const { start, series, campaign, country } = install;
      if (this.hasSpend(campaign)) this.allocator.addInstall(campaign, country, start, series);
      const own = series === LEFT_OUT ? [] : this.ledgersOf(series, campaign);
      for (const ledger of own) ledger.addInstall(start);
      return own;
    });

    payments?.player.forEach((player, row) => {
      const [type, amount] = [payments.types[payments.type[row]!]!, payments.amount[row]!];
      if (!ledgers[player]?.length || !this.revenueGaps.admit(type, amount)) return;
      this.currency ??= type.currency;
      if (type.currency === null) this.hasAssumedCurrency = true;
      if (type.currency !== null && type.currency !== this.currency)
        this.revenueGaps.addUnconverted(type.currency, amount);
      else
        for (const ledger of ledgers[player])
          ledger.addRevenue(installs[player]!.start, payments.day[row]!, amount);
    });
  }

  /** Shares out the spend, once every block is in. `seriesOfUnmatched` places a cost that bought no install. */
  addSpend(costs: Spend['costs'], seriesOfUnmatched: (country: string | null) => number): void {
    for (const cost of costs) {
      const { amount, country, day } = cost;
      const campaign = this.matcher.ofCost(cost);
      const shares = this.allocator.share(amount, campaign, country, day);
      if (shares.length === 0) shares.push([seriesOfUnmatched(country), amount]);
      for (const [series, share] of shares) {
        if (series === LEFT_OUT) this.filteredSpend += share;
        else for (const ledger of this.ledgersOf(series, campaign)) ledger.addSpend(day, share);
      }
    }
  }

  hasSpend(campaign: number): boolean {
    return campaign < this.paidCampaigns;
  }

  /** Returns a series' ledgers, and first adds the series if it is new. */
  ofSeries(number: number): SeriesLedgers {
    let series = this.series.get(number);
    if (!series)
      this.series.set(number, (series = { byCampaign: new Map(), total: new CampaignLedger(this.through) }));
    return series;
  }

  /** Returns the two ledgers that an entry goes into: its campaign's, and its series' total. */
  private ledgersOf(series: number, campaign: number): CampaignLedger[] {
    const { byCampaign, total } = this.ofSeries(series);
    let ledger = byCampaign.get(campaign);
    if (!ledger) {
      if (++this.rows > MAX_ROWS)
        throw new LimitError(
          `The report would list over ${MAX_ROWS} campaigns. Ask for fewer series, or a shorter range of days.`,
        );
      byCampaign.set(campaign, (ledger = new CampaignLedger(this.through)));
    }
    return [ledger, total];
  }
}
