import { Command } from 'commander';
import type { Game } from '../../entities/game.js';
import { LEVEL_ROLES, type LevelSetting } from '../../entities/level-setting.js';
import { progressionReport, type Level, type ProgressionReport } from '../../reports/levels/report.js';
import { overrideLevelSetting } from '../../store/gameplay-settings.js';
import { requireGame, updateGame } from '../../store/games.js';
import { examples, gameOption, listOf, wholeNumber } from '../arguments.js';
import {
  addEventReportOptions,
  describeStep,
  duringOf,
  parseStep,
  readGame,
  type EventReportOptions,
} from '../event-reports.js';
import { formatCount, formatTable, printNote, type CsvRows } from '../output.js';
import { audienceOf, checkSave, printReport, seriesHeading } from '../report-options.js';
import { withDatabase } from '../with-database.js';

interface Options extends EventReportOptions, LevelSetting {
  inactiveDays: number;
  splitBy?: string;
}

const EXAMPLES = examples(
  'levels --game demo',
  'levels --game demo --split-by app_version --csv > levels.csv',
  "levels --game mygame --complete 'round_over,won=true' --fail 'round_over,won=false' --level-property map --save",
);

const HEADINGS = [
  ...['Level', 'Players', 'Completed by', 'Starts', 'Completions', 'Failures', 'Win rate', '95% interval'],
  ...['Median attempts', 'Left here', 'Leave rate', ''],
];

export function levelsCommand(): Command {
  const command = new Command('levels')
    .addOption(gameOption())
    .option('--start <event>', 'the event that begins an attempt, if it has no usual name', parseStep)
    .option('--complete <event>', 'the event that ends an attempt as a win', parseStep)
    .option('--fail <event>', 'the event that ends an attempt as a loss', parseStep)
    .option('--level-property <name>', 'the property that holds the level')
    .option(
      '--sublevel-properties <list>',
      "the properties that hold the lower tiers of a level's name",
      listOf(String),
    )
    .option('--inactive-days <days>', 'a player who has been inactive for this long has left', wholeNumber, 7)
    .option(
      '--split-by <property>',
      "print a table for each value of the events' property, such as app_version",
    );
  return addEventReportOptions(command).addHelpText('after', EXAMPLES).action(printLevels);
}

async function printLevels(options: Options): Promise<void> {
  const { start, complete, fail, levelProperty, sublevelProperties, inactiveDays, splitBy } = options;
  const given = { start, complete, fail, levelProperty, sublevelProperties };
  checkSave(options, given);
  const question = {
    ...given,
    inactiveDays,
    splitBy,
    during: duringOf(options),
    ...(await audienceOf(options)),
  };
  await withDatabase(async ({ db }) => {
    const game = await requireGame(db, options.game);
    const report = await readGame(db, game, (reads) => progressionReport(reads, question));
    printReport(options, report, {
      text: () => formatLevels(game, options, report),
      csv: () => csvRows(report),
    });
    if (!options.save) return;
    await updateGame(db, game, { levelSetting: overrideLevelSetting(game.levelSetting, given) });
    printNote(`Saved the level setting of ${game.slug}.`);
  });
}

function formatLevels(game: Game, options: Options, { events, series }: ProgressionReport): string {
  if (series.every(({ levels }) => levels.length === 0))
    return `No level event of ${game.slug} matches these options.`;
  const taken = formatTable(
    [
      ...LEVEL_ROLES.map((role) => [`  ${role}`, events[role] ? describeStep(events[role]) : '(none)']),
      ['  level', [events.levelProperty, ...events.sublevelProperties].join(', ')],
    ],
    2,
  );
  const tables = series.map(
    (each) =>
      seriesHeading(options.splitBy ?? options.breakdown, each) +
      formatTable([HEADINGS, ...each.levels.map(levelRow)]),
  );
  return [`${game.name}: levels\n${taken}`, ...tables].join('\n\n');
}

function levelRow(level: Level): string[] {
  const { players, completedBy, starts, completions, failures, winRate, winRateInterval: interval } = level;
  const percent = (rate: number): string => `${(100 * rate).toFixed(1)}%`;
  return [
    level.level,
    ...[players, completedBy, starts, completions, failures].map(formatCount),
    winRate === null ? '-' : percent(winRate),
    interval ? `${percent(interval.low)} to ${percent(interval.high)}` : '-',
    String(level.medianAttempts ?? '-'),
    formatCount(level.leftHere),
    percent(level.leaveRate),
    level.isWall ? 'wall' : '',
  ];
}

function csvRows({ series }: ProgressionReport): CsvRows {
  const before = [
    'level',
    'players',
    'completedBy',
    'starts',
    'completions',
    'failures',
    'attempts',
    'winRate',
  ] as const;
  const after = ['medianAttempts', 'leftHere', 'leftAfterCompleting', 'leaveRate'] as const;
  const rows = series.flatMap(({ key, levels }) =>
    levels.map((level) => [
      key,
      ...before.map((name) => level[name]),
      ...[level.winRateInterval?.low ?? null, level.winRateInterval?.high ?? null],
      ...after.map((name) => level[name]),
      String(level.isWall),
    ]),
  );
  return [['series', ...before, 'winRateLow', 'winRateHigh', ...after, 'isWall'], ...rows];
}
