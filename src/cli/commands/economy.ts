import { Command } from 'commander';
import { PERIODS, type Period } from '../../analytics/calendar.js';
import type { FunnelStep } from '../../entities/condition.js';
import {
  ECONOMY_PROPERTIES,
  type EconomyProperty,
  type EconomySetting,
} from '../../entities/economy-setting.js';
import { economyReport } from '../../reports/economy/report.js';
import { overrideSetting } from '../../store/gameplay-settings.js';
import { requireGame, updateGame } from '../../store/games.js';
import { examples, gameOption, listOf, oneOf } from '../arguments.js';
import { ECONOMY_TABLES, economyCsvRows, formatEconomy, type EconomyTable } from '../economy-table.js';
import {
  addEventReportOptions,
  duringOf,
  parseStep,
  readGame,
  type EventReportOptions,
} from '../event-reports.js';
import { printNote } from '../output.js';
import { audienceOf, checkSave, printReport } from '../report-options.js';
import { withDatabase } from '../with-database.js';

interface Options extends EventReportOptions, Pick<EconomySetting, EconomyProperty> {
  source?: FunnelStep[];
  sink?: FunnelStep[];
  transaction?: FunnelStep[];
  by?: EconomyTable[];
  period?: Period;
}

const EXAMPLES = examples(
  'economy --game demo',
  'economy --game demo --by level --csv > economy.csv',
  'economy --game mygame --source quest_reward --source daily_bonus --sink shop_buy --amount-property gold --save',
);

export function economyCommand(): Command {
  const addStep = (text: string, earlier: FunnelStep[] = []): FunnelStep[] => [...earlier, parseStep(text)];
  const command = new Command('economy')
    .addOption(gameOption())
    .option(
      '--by <list>',
      'divide each currency by any of reason, period and level (default: reason,period; with --json, all)',
      listOf(oneOf(ECONOMY_TABLES)),
    )
    .option('--period <period>', 'the length of a period: day, week (the default) or month', oneOf(PERIODS))
    .option(
      '--source <event>',
      'an event in which currency is gained, if it has no usual name; repeatable',
      addStep,
    )
    .option('--sink <event>', 'an event in which currency is spent or lost; repeatable', addStep)
    .option('--transaction <event>', 'an event whose amount is negative for a sink; repeatable', addStep)
    .option('--amount-property <name>', 'the property that holds the amount')
    .option('--currency-property <name>', "the property that holds the currency's name")
    .option('--reason-property <name>', 'the property that says what the currency came from or went to')
    .option('--balance-property <name>', "the property that holds the player's balance after the event")
    .option('--level-property <name>', 'the property that holds the level');
  return addEventReportOptions(command).addHelpText('after', EXAMPLES).action(printEconomy);
}

async function printEconomy(options: Options): Promise<void> {
  const { source: sources, sink: sinks, transaction: transactions, period = 'WEEK' } = options;
  const properties = Object.fromEntries(ECONOMY_PROPERTIES.map((name) => [name, options[name]]));
  const given: EconomySetting = { sources, sinks, transactions, ...properties };
  checkSave(options, given);
  const tables = [
    ...new Set<EconomyTable>(options.by ?? (options.json ? ECONOMY_TABLES : ['reason', 'period'])),
  ];
  const asked = [['activePlayers'], ['balance'], ...tables.map((table) => [`${table}s`, 'activePlayers'])];
  const question = { ...given, period, asked, during: duringOf(options), ...(await audienceOf(options)) };
  await withDatabase(async ({ db }) => {
    const game = await requireGame(db, options.game);
    const report = await readGame(db, game, (reads) => economyReport(reads, question));
    printReport(options, report, {
      text: () => formatEconomy(game, report, tables, options.breakdown),
      csv: () => economyCsvRows(report, tables),
    });
    if (!options.save) return;
    await updateGame(db, game, { economySetting: overrideSetting(game.economySetting, given) });
    printNote(`Saved the economy setting of ${game.slug}.`);
  });
}
