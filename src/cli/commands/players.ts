import { Command } from 'commander';
import type { Json } from '../../entities/json.js';
import { checkPlayerTests, warnOfUnknownProperties } from '../../reports/filter-warnings.js';
import { requireGame } from '../../store/games.js';
import { planForSmallGame } from '../../store/planner.js';
import { testsOf } from '../../store/player-sets/player-set.js';
import { resolvePlayerFilter } from '../../store/player-sets/resolve.js';
import { findPlayerHistories, findPlayers, listPlayerIds, propertyNamesOf } from '../../store/players.js';
import { readsOf, type Reads } from '../../store/reads/reads.js';
import { withSnapshot } from '../../store/snapshots.js';
import { date, examples, gameOption, listOf } from '../arguments.js';
import { addFilterOptions, filterOf, type FilterOptions } from '../filter-options.js';
import { printCsv, printNote } from '../output.js';
import { withDatabase } from '../with-database.js';

const BATCH_PLAYERS = 2000;
const COLUMNS = ['player_id', 'name', 'installed_at', 'start_day', 'last_active_day', 'active_days'];

interface Options extends FilterOptions {
  game: string;
  from?: string;
  to?: string;
  properties?: string[];
}

const EXAMPLES = examples(
  "players --game demo --did 'battle,at-least=5,last-days=7' --did-not purchase > keen.csv",
  `players --game demo --filter '{ funnel: { of: { steps: [{ event: "battle" }, { event: "purchase" }] }, step: 1, droppedOff: true } }'`,
);

export function playersCommand(): Command {
  const command = new Command('players')
    .addOption(gameOption())
    .option('--from <date>', 'only players who started on this day or later', date)
    .option('--to <date>', 'only players who started on this day or earlier', date)
    .option(
      '--properties <list>',
      "the players' properties to write as columns (default: all)",
      listOf(String),
    );
  return addFilterOptions(command).addHelpText('after', EXAMPLES).action(printPlayers);
}

async function printPlayers(options: Options): Promise<void> {
  const filter = { ...(await filterOf(options)), started: { from: options.from, to: options.to } };
  await withDatabase(({ db: pool }) =>
    withSnapshot(pool, async (db) => {
      const game = await requireGame(db, options.game);
      await planForSmallGame(db, game.id);
      const reads = readsOf(db, game);
      const set = await resolvePlayerFilter(reads, filter);
      const warnings: string[] = [];
      await checkPlayerTests(reads, testsOf(set), warnings);
      await warnOfUnknownProperties(db, game, options.properties ?? [], warnings);

      const ids = await listPlayerIds(reads, set);
      const properties = options.properties ?? (await propertyNamesOf(db, game.id, ids));
      printCsv([
        [...COLUMNS, ...properties.map((name) => (COLUMNS.includes(name) ? `properties.${name}` : name))],
      ]);
      for (let first = 0; first < ids.length; first += BATCH_PLAYERS)
        printCsv(await rowsOf(reads, ids.slice(first, first + BATCH_PLAYERS), properties));
      for (const warning of warnings) printNote(`warning: ${warning}`);
    }),
  );
}

async function rowsOf(
  { db, game }: Reads,
  ids: string[],
  names: string[],
): Promise<(string | number | null)[][]> {
  const byId = <Row extends { playerId: string }>(rows: Row[]): Map<string, Row> =>
    new Map(rows.map((row) => [row.playerId, row]));
  const players = byId(await findPlayers(db, game.id, ids));
  const histories = byId(await findPlayerHistories(db, game.id, ids));
  return ids.map((id) => {
    const { name, installedAt, properties } = players.get(id)!;
    const { startDay = null, lastActiveDay = null, activeDayCount = 0 } = histories.get(id) ?? {};
    const values = names.map((each) => cellOf(Object.hasOwn(properties, each) ? properties[each]! : null));
    return [id, name, installedAt?.toISOString() ?? null, startDay, lastActiveDay, activeDayCount, ...values];
  });
}

function cellOf(value: Json): string | number | null {
  return value === null || typeof value === 'string' || typeof value === 'number'
    ? value
    : JSON.stringify(value);
}
