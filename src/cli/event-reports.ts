import type { Command } from 'commander';
import type { Condition, DateRange, FunnelStep } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import type { Db } from '../store/database.js';
import { planForSmallGame } from '../store/planner.js';
import { readsOf, type Reads } from '../store/reads/reads.js';
import { withSnapshot } from '../store/snapshots.js';
import { date, invalid } from './arguments.js';
import { addCondition } from './filter-options.js';
import { addReportOptions, type ReportOptions } from './report-options.js';

/* What the commands `levels` and `economy` have in common. Both report on events that a user may name. */

/** The values of the options that `addEventReportOptions` adds, and of `--game`. */
export interface EventReportOptions extends ReportOptions {
  game: string;
  save?: true;
  from?: string;
  to?: string;
}

export function addEventReportOptions(command: Command): Command {
  return addReportOptions(
    command
      .option('--save', "keep the events and properties that are given as the game's setting")
      .option('--from <date>', 'only events of this day or later', date)
      .option('--to <date>', 'only events of this day or earlier', date),
  ).addHelpText(
    'after',
    '\nAn event is its name, and then, after commas, any conditions on it: level_end,result=win.',
  );
}

export function duringOf({ from, to }: EventReportOptions): DateRange {
  return { from, to };
}

/** Runs a report on one snapshot of a game in Postgres. */
export function readGame<Report>(
  pool: Db,
  game: Game,
  report: (reads: Reads) => Promise<Report>,
): Promise<Report> {
  return withSnapshot(pool, async (db) => {
    await planForSmallGame(db, game.id);
    return report(readsOf(db, game));
  });
}

/** Parses an event with any conditions, such as `level_end,success=true`. */
export function parseStep(text: string): FunnelStep {
  const [event, ...parts] = text.split(',').map((part) => part.trim());
  if (!event) invalid('an event, and then any conditions, like level_end,success=true');
  const conditions = parts.reduce<Condition[]>((earlier, part) => addCondition(part, earlier), []);
  return conditions.length > 0 ? { event, conditions } : { event };
}

/** Describes an event with its conditions, such as `level_end where success in true, 1`. */
export function describeStep({ event, conditions }: FunnelStep): string {
  const tests = (conditions ?? []).map(({ field, op, value }) => {
    const values = [value ?? []]
      .flat()
      .map((each) => (typeof each === 'string' ? each : JSON.stringify(each)));
    const operator = op === 'EQ' || op === 'IN' ? 'is' : op.toLowerCase().replaceAll('_', '-');
    return `${field} ${operator} ${values.join(' or ')}`.trimEnd();
  });
  return tests.length > 0 ? `${event} where ${tests.join(' and ')}` : event;
}
