import { Command } from 'commander';
import { PERIODS, type Period } from '../../analytics/calendar.js';
import type { Ratio } from '../../analytics/retention/curve.js';
import { RETENTION_KINDS, type RetentionKind } from '../../analytics/retention/retention-counter.js';
import type { Span } from '../../analytics/retention/windows.js';
import { BATTLE_FORMATS, type BattleFormat } from '../../entities/battle.js';
import type { Condition, DateRange } from '../../entities/condition.js';
import { PlayerCache } from '../../reports/player-cache.js';
import {
  RETENTION_DEFAULTS,
  DAY_BOUNDARIES,
  type DayBoundary,
  type RetentionQuestion,
} from '../../reports/retention/question.js';
import { retentionReport } from '../../reports/retention/report.js';
import { requireGame } from '../../store/games.js';
import { date, examples, gameOption, listOf, oneOf, pair, throughOption, wholeNumber } from '../arguments.js';
import { addCondition, parseDateRange } from '../filter-options.js';
import { addReportOptions, audienceOf, printReport, type ReportOptions } from '../report-options.js';
import { retentionCsvRows, formatRetentionTables } from '../retention-table.js';
import { withDatabase } from '../with-database.js';

interface Options extends ReportOptions {
  game: string;
  kind?: RetentionKind;
  unit?: Period;
  cohortPeriod?: Period;
  offsets?: number[];
  brackets?: Span[];
  ratios?: Ratio[];
  from?: string;
  to?: string;
  cohortRanges?: DateRange[];
  dayBoundary?: DayBoundary;
  through?: string;
  startEvents?: string[];
  startModes?: string[];
  startFormats?: BattleFormat[];
  events?: string[];
  modes?: string[];
  formats?: BattleFormat[];
  startExceptEvents?: string[];
  startWhere?: Condition[];
  exceptEvents?: string[];
  returnWhere?: Condition[];
}

const EXAMPLES = examples(
  'retention --game demo --cohort-period week',
  'retention --game demo --modes brawlBall --offsets 1,2,3 --breakdown country',
  "retention --game demo --offsets 7 --breakdown 'did:battle,at-least=5,to-day=0'",
  "retention --game demo --kind unbounded --where 'trophies>=5000' --csv > retention.csv",
);

export function retentionCommand(): Command {
  const formats = listOf(oneOf(BATTLE_FORMATS));
  const command = new Command('retention')
    .addOption(gameOption())
    .option(
      '--kind <kind>',
      'bounded (the default) counts players active at exactly an offset; unbounded, at that offset or later',
      oneOf(RETENTION_KINDS),
    )
    .option('--unit <period>', 'the unit of offsets: day (the default), week or month', oneOf(PERIODS))
    .option(
      '--cohort-period <period>',
      'group players into cohorts by the day (the default), week or month in which they started',
      oneOf(PERIODS),
    )
    .option(
      '--offsets <list>',
      `the days, weeks or months after a player's start at which to measure retention (default: ${RETENTION_DEFAULTS.offsets.join()})`,
      listOf(wholeNumber),
    )
    .option(
      '--brackets <list>',
      'also measure who returned at any time in these ranges of offsets, such as 1-7,8-14',
      listOf(parseBracket),
    )
    .option(
      '--ratios <list>',
      `the players retained at one offset divided by those at another (default: ${RETENTION_DEFAULTS.ratios.map(({ offset, baseOffset }) => `${offset}/${baseOffset}`).join()})`,
      listOf(parseRatio),
    )
    .option('--from <date>', 'only players who started on this day or later', date)
    .option('--to <date>', 'only players who started on this day or earlier', date)
    .option(
      '--cohort-ranges <list>',
      'make a cohort for each range of start dates, such as ..2026-01-31,2026-02-01..',
      listOf(parseDateRange),
    )
    .option(
      '--day-boundary <kind>',
      "how days are counted: calendar (the default), or elapsed for 24-hour periods from each player's start",
      oneOf(DAY_BOUNDARIES),
    )
    .addOption(throughOption())
    .option('--events <list>', 'only these events count as a return', listOf(String))
    .option('--modes <list>', 'only these game modes count as a return', listOf(String))
    .option('--formats <list>', 'only these battle formats count as a return', formats)
    .option('--except-events <list>', "these events don't count as a return", listOf(String))
    .option(
      '--return-where <condition>',
      'only events that meet a condition count as a return; repeatable',
      addCondition,
    )
    .option('--start-events <list>', 'players start with their first of these events', listOf(String))
    .option('--start-modes <list>', 'players start with their first play of these modes', listOf(String))
    .option('--start-formats <list>', 'players start with their first battle of these formats', formats)
    .option('--start-except-events <list>', 'these events are no start', listOf(String))
    .option(
      '--start-where <condition>',
      'players start with their first event that meets a condition; repeatable',
      addCondition,
    );
  return addReportOptions(command).addHelpText('after', EXAMPLES).action(printRetention);
}

function printRetention(options: Options): Promise<void> {
  return withDatabase(async ({ db }) => {
    const game = await requireGame(db, options.game);
    const question = { ...questionOf(options), ...(await audienceOf(options)) };
    // A single report gains nothing from caching, so the player cache gets no memory and players are streamed.
    const report = await retentionReport(db, new PlayerCache(0), game, question);

    printReport(options, report, {
      text: () => formatRetentionTables(game, question, report),
      csv: () => retentionCsvRows(report),
      json: () => ({
        ...report,
        series: report.series.map((each) => ({
          key: each.key,
          name: each.name,
          overall: each.overall,
          cohorts: each.cohorts(),
        })),
      }),
    });
  });
}

function questionOf(options: Options): RetentionQuestion {
  const { kind, unit, cohortPeriod, offsets, ratios } = { ...RETENTION_DEFAULTS, ...options };
  return {
    ...{ kind, unit, cohortPeriod, offsets, ratios },
    brackets: options.brackets,
    started: { from: options.from, to: options.to },
    cohortRanges: options.cohortRanges,
    dayBoundary: options.dayBoundary,
    through: options.through,
    skipsActions: !options.csv && !options.json,
    startedBy: {
      events: options.startEvents,
      exceptEvents: options.startExceptEvents,
      conditions: options.startWhere,
      modes: options.startModes,
      formats: options.startFormats,
    },
    returnedBy: {
      events: options.events,
      exceptEvents: options.exceptEvents,
      conditions: options.returnWhere,
      modes: options.modes,
      formats: options.formats,
    },
  };
}

function parseBracket(text: string): Span {
  const [from, to] = pair(text, '-', '8-14');
  return { from: wholeNumber(from), to: wholeNumber(to) };
}

function parseRatio(text: string): Ratio {
  const [offset, baseOffset] = pair(text, '/', '7/3');
  return { offset: wholeNumber(offset), baseOffset: wholeNumber(baseOffset) };
}
