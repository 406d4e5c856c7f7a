import { dateOf } from '../../analytics/calendar.js';
import { CostAllocator } from '../../analytics/campaigns/allocation.js';
import { CampaignMatcher, countryCode, type Campaign } from '../../analytics/campaigns/matching.js';
import type { Returns } from '../../analytics/campaigns/returns.js';
import { formatMoney } from '../../analytics/money.js';
import { LEFT_OUT } from '../../analytics/retention/start-day-table.js';
import type { CurrencyAmount } from '../../analytics/revenue/gaps.js';
import type { DateRange } from '../../entities/condition.js';
import type { AttributionSetting, Game, RevenueSetting } from '../../entities/game.js';
import { findAttribution, type Attribution } from '../../store/attribution.js';
import type { Db } from '../../store/database.js';
import { checkRange } from '../../store/days.js';
import { checkAttribution } from '../../store/gameplay-settings.js';
import { activitySource } from '../../store/summaries/activity-source.js';
import { yieldIfDue } from '../../time-slices.js';
import { checkSeriesCount, fixedSeriesKeys, sortSeries, type AudienceQuestion } from '../audience.js';
import { quoteAll } from '../events/usual-events.js';
import { modelWarnings } from '../outcome-grouping.js';
import { eachBlock, type PlayerCache, type PlayerView } from '../player-cache.js';
import { startDays } from '../retention/count.js';
import { checkQuestion, RETENTION_DEFAULTS } from '../retention/question.js';
import { createSeriesAssigner, type SeriesAssigner } from '../series.js';
import { throughDay } from '../through-day.js';
import { CampaignCounter, type Install } from './campaign-counter.js';
import { NO_REVENUE_SETTING, openRevenueOrUsual, rateWarnings } from './open-revenue.js';
import { loadSpend } from './spend.js';

export const CAMPAIGN_OFFSETS = [0, 7, 30, 90];

export interface CampaignQuestion extends AudienceQuestion, AttributionSetting {
  offsets: number[];
  /** The days of the spend, and of the players' starts. */
  during?: DateRange | null;
  through?: string | null;
}

export type CampaignMatch = 'MATCHED' | 'NO_SPEND' | 'NO_INSTALLS';
export type CampaignRow = Campaign & Returns & { match: CampaignMatch };

export interface CampaignReport {
  through: string | null;
  refreshedAt: Date | null;
  currency: string | null;
  attribution: Attribution;
  revenueSettings: readonly RevenueSetting[];
  filteredSpend: string;
  unconvertedSpend: CurrencyAmount[];
  unconverted: CurrencyAmount[];
  series: { key: string | null; name: string | null; campaigns: CampaignRow[]; total: Returns }[];
  warnings: string[];
}

/** Reports what each campaign's installs cost, and what they have brought in by each day since. */
export function campaignReport(
  db: Db,
  cache: PlayerCache,
  game: Game,
  question: CampaignQuestion,
): Promise<CampaignReport> {
  const { during, offsets } = question;
  checkRange('during', during);
  checkAttribution(question);
  checkQuestion({ ...RETENTION_DEFAULTS, offsets });

  return cache.read(db, game, async (view) => {
    const warnings: string[] = [];
    const attribution = await findAttribution(view.db, game, question);
    const spend = await loadSpend(view.db, game, during);
    const matcher = new CampaignMatcher(spend.costs, attribution.sourceProperty !== null);
    const assigner = await createSeriesAssigner(view, question, warnings, { started: during }, during?.from);
    const installsOf = await openInstalls(view, { assigner, matcher, attribution, during }, warnings);
    const revenue = await openRevenueOrUsual(view);
    const through = throughDay(view.state, question.through, warnings);

    const usesCountry = assigner.tests.some(
      (test) =>
        'conditions' in test && test.conditions.some(({ field }) => field === attribution.countryProperty),
    );
    const counter = new CampaignCounter(
      matcher,
      new CostAllocator(usesCountry),
      spend.currency,
      through ?? -Infinity,
    );
    await eachBlock(view, async (block) => {
      counter.addBlock(await installsOf(block), await revenue?.paymentsOf(block));
    });
    const { keys } = assigner;
    const isByCountry =
      question.breakdown?.by === 'PROPERTY' && question.breakdown.name === attribution.countryProperty;
    const seriesByCountry = new Map(
      keys.map((key, number) => [isByCountry && key ? countryCode(key) : null, number]),
    );
    counter.addSpend(spend.costs, (country) => {
      if (assigner.isFiltered) return LEFT_OUT;
      return (country !== null && seriesByCountry.get(country)) || keys.indexOf(null);
    });
    for (const key of fixedSeriesKeys(question)) counter.ofSeries(keys.indexOf(key));
    checkSeriesCount(
      question,
      [...counter.series.keys()].map((number) => keys[number]!),
    );

    const series: CampaignReport['series'] = [];
    for (const [number, { byCampaign, total }] of counter.series) {
      const campaigns: CampaignRow[] = [];
      for (const [campaign, ledger] of byCampaign) {
        const returns = ledger.returns(offsets);
        const match = !counter.hasSpend(campaign)
          ? 'NO_SPEND'
          : returns.installs === 0
            ? 'NO_INSTALLS'
            : 'MATCHED';
        campaigns.push({ ...matcher.campaigns[campaign]!, match, ...returns });
        await yieldIfDue();
      }
      const key = keys[number] ?? null;
      series.push({
        key,
        name: assigner.nameOf(key),
        campaigns: campaigns.sort(costliestFirst),
        total: total.returns(offsets),
      });
    }

    warnings.push(
      ...modelWarnings(assigner.models),
      ...((await revenue?.warningsOf(counter.revenueGaps)) ?? [NO_REVENUE_SETTING]),
      ...rateWarnings(game, 'Spend', spend.gaps),
      ...campaignWarnings(series.flatMap(({ campaigns }) => campaigns)),
    );
    if (spend.costs.length === 0)
      warnings.push('There is no spend on these days. Load it with `comeback import spend`.');
    else if (counter.hasAssumedCurrency)
      warnings.push(`Revenue that names no currency is taken to be in ${spend.currency!}, as spend is.`);
    if (attribution.campaignProperty === null)
      warnings.push(
        'No property says which campaign brought a player, so no spend has installs. Name it with campaignProperty.',
      );
    return {
      through: through === null ? null : dateOf(through),
      refreshedAt: view.state.refreshedAt,
      currency: counter.sumCurrency,
      attribution,
      revenueSettings: revenue?.settings ?? [],
      filteredSpend: formatMoney(counter.filteredSpend),
      unconvertedSpend: spend.gaps.unconverted,
      unconverted: counter.revenueGaps.unconverted,
      series: sortSeries(question, series, ({ total }) => total.installs),
      warnings: [...new Set(warnings)],
    };
  });
}

/** Returns a function that lists a block's players who started on the report's days, by their index in the block. */
async function openInstalls(
  view: PlayerView,
  {
    assigner,
    matcher,
    attribution,
    during,
  }: {
    assigner: SeriesAssigner;
    matcher: CampaignMatcher;
    attribution: Attribution;
    during: DateRange | null | undefined;
  },
  warnings: string[],
): Promise<(block: number) => Promise<(Install | undefined)[]>> {
  /** Opens a field's values, each passed through `parse`, as a function of a block and then of a player. */
  async function open(
    name: string | null,
    parse = (value: string): string => value,
  ): Promise<(block: number) => Promise<(player: number) => string | null>> {
    if (name === null) return () => Promise.resolve(() => null);
    const values = await createSeriesAssigner(
      view,
      { breakdown: { by: 'PROPERTY', name } },
      warnings,
      null,
      during?.from,
    );
    return async (block) => {
      const { codes, seriesByCode } = await values.assign(block);
      const parsed = seriesByCode
        .map((number) => values.keys[number])
        .map((key) => (key == null ? null : parse(key)));
      return (player) => parsed[codes[player]!] ?? null;
    };
  }
  const [campaignsOf, sourcesOf] = [
    await open(attribution.campaignProperty),
    await open(attribution.sourceProperty),
  ];
  const countriesOf = await open(attribution.countryProperty, countryCode);
  const activityOf = await view.open(activitySource);
  const days = startDays(view.state, during);
  const matched = new Map<string, number>();

  return async (block) => {
    const { codes, seriesByCode } = await assigner.assign(block);
    const [campaignOf, sourceOf, countryOf] = [
      await campaignsOf(block),
      await sourcesOf(block),
      await countriesOf(block),
    ];
    return Array.from((await activityOf(block)).start, (start, player) => {
      if (start < days.from || start > days.to) return undefined;
      const key = `${campaignOf(player) ?? ''}\0${sourceOf(player) ?? ''}`;
      if (!matched.has(key)) matched.set(key, matcher.ofPlayer(campaignOf(player), sourceOf(player)));
      return {
        start,
        series: seriesByCode[codes[player]!]!,
        campaign: matched.get(key)!,
        country: countryOf(player),
      };
    });
  };
}

/** Warns of campaigns whose players and spend name different sources, and of paybacks that few installs have reached. */
function campaignWarnings(rows: readonly CampaignRow[]): string[] {
  const namesOf = (test: (row: CampaignRow) => boolean): string[] => [
    ...new Set(rows.filter(test).flatMap(({ campaign }) => campaign ?? [])),
  ];
  const withoutSpend = new Set(
    namesOf(({ match }) => match === 'NO_SPEND').map((name) => name.toLowerCase()),
  );
  const split = namesOf(({ match }) => match === 'NO_INSTALLS').filter((name) =>
    withoutSpend.has(name.toLowerCase()),
  );
  const early = namesOf(
    ({ payback, installs, returnOnSpend }) =>
      payback !== null && payback.eligible < installs / 2 && (returnOnSpend ?? 0) < 1,
  );
  return [
    split.length > 0 &&
      `The players and the spend of ${quoteAll(split)} name different sources, so they don't match. Import the spend with the players' spelling as --source.`,
    early.length > 0 &&
      `The payback of ${quoteAll(early)} rests on the oldest installs, under half of them all. As a whole it has not paid back.`,
  ].filter((warning) => typeof warning === 'string');
}

function costliestFirst(a: CampaignRow, b: CampaignRow): number {
  const label = ({ campaign, source }: Campaign): string => `${campaign ?? ''}\0${source ?? ''}`;
  return Number(b.spend) - Number(a.spend) || b.installs - a.installs || (label(a) < label(b) ? -1 : 1);
}
