import { Command } from 'commander';
import { PERIODS, type Period } from '../../analytics/calendar.js';
import type { AttributionSetting } from '../../entities/game.js';
import { CAMPAIGN_OFFSETS, campaignReport } from '../../reports/money/campaigns.js';
import { revenueReport } from '../../reports/money/revenue.js';
import { PlayerCache } from '../../reports/player-cache.js';
import { requireGame, updateGame } from '../../store/games.js';
import { date, examples, gameOption, listOf, oneOf, throughOption, wholeNumber } from '../arguments.js';
import { campaignCsvRows, formatCampaigns, formatRevenue, revenueCsvRows } from '../money-tables.js';
import { printNote } from '../output.js';
import {
  addReportOptions,
  audienceOf,
  checkSave,
  printReport,
  type ReportOptions,
} from '../report-options.js';
import { withDatabase } from '../with-database.js';

interface RangeOptions extends ReportOptions {
  game: string;
  from?: string;
  to?: string;
}

export function revenueCommand(): Command {
  const command = new Command('revenue')
    .addOption(gameOption())
    .option('--period <period>', 'sum each day, week or month (the default)', oneOf(PERIODS))
    .option('--from <date>', 'only payments on this day or later', date)
    .option('--to <date>', 'only payments on this day or earlier', date);
  return addReportOptions(command)
    .addHelpText(
      'after',
      examples('revenue --game demo --period week', 'revenue --game demo --breakdown platform --csv'),
    )
    .action((options: RangeOptions & { period?: Period }) =>
      withDatabase(async ({ db }) => {
        const { period = 'MONTH', from, to } = options;
        const question = { period, during: { from, to }, ...(await audienceOf(options)) };
        const report = await revenueReport(
          db,
          new PlayerCache(0),
          await requireGame(db, options.game),
          question,
        );
        printReport(options, report, {
          text: () => formatRevenue(report, options.breakdown),
          csv: () => revenueCsvRows(report),
        });
      }),
    );
}

interface CampaignOptions extends RangeOptions, AttributionSetting {
  offsets?: number[];
  through?: string;
  save?: true;
}

export function campaignsCommand(): Command {
  const command = new Command('campaigns')
    .addOption(gameOption())
    .option(
      '--offsets <list>',
      `the days since install at which to give the return on spend (default: ${CAMPAIGN_OFFSETS.join()})`,
      listOf(wholeNumber),
    )
    .option('--from <date>', 'only the spend and installs of this day or later', date)
    .option('--to <date>', 'only the spend and installs of this day or earlier', date)
    .addOption(throughOption())
    .option(
      '--campaign-property <field>',
      "the field of players with their campaign's name or id (default: found by name)",
    )
    .option(
      '--source-property <field>',
      'the field of players with their ad network (default: found by name)',
    )
    .option('--country-property <field>', 'the field of players with their country (default: found by name)')
    .option('--save', "keep the fields that are given as the game's setting");
  return addReportOptions(command)
    .addHelpText(
      'after',
      examples(
        'campaigns --game demo',
        "campaigns --game mygame --campaign-property '$first:utm_campaign' --save",
      ),
    )
    .action(printCampaigns);
}

function printCampaigns(options: CampaignOptions): Promise<void> {
  const { campaignProperty, sourceProperty, countryProperty } = options;
  checkSave(options, { campaignProperty, sourceProperty, countryProperty });
  return withDatabase(async ({ db }) => {
    const game = await requireGame(db, options.game);
    const { offsets = CAMPAIGN_OFFSETS, from, to, through } = options;
    const attributionSetting = {
      campaignProperty: campaignProperty ?? game.attributionSetting?.campaignProperty,
      sourceProperty: sourceProperty ?? game.attributionSetting?.sourceProperty,
      countryProperty: countryProperty ?? game.attributionSetting?.countryProperty,
    };
    const question = {
      offsets,
      during: { from, to },
      through,
      ...attributionSetting,
      ...(await audienceOf(options)),
    };
    const report = await campaignReport(db, new PlayerCache(0), game, question);
    printReport(options, report, {
      text: () => formatCampaigns(report, offsets, options.breakdown),
      csv: () => campaignCsvRows(report, offsets),
    });
    if (!options.save) return;
    await updateGame(db, game, { attributionSetting });
    printNote(`Saved the attribution setting of ${game.slug}.`);
  });
}
