import { Argument, Command, Option } from 'commander';
import { IMPORT_KINDS, type ImportKind } from '../../entities/import.js';
import { InputError } from '../../errors.js';
import { FORMATS, recordedOptions, type ImportRequest } from '../../ingest/import-request.js';
import type { ReadOptions } from '../../ingest/importers/importer.js';
import { DATE_ORDERS } from '../../ingest/values/times.js';
import { importAndRefresh, unlessDryRun } from '../../jobs/import-and-refresh.js';
import { undoImport } from '../../jobs/undo-import.js';
import type { Db } from '../../store/database.js';
import { gameById, listGames, requireGame } from '../../store/games.js';
import { listImports, requireImport } from '../../store/imports/records.js';
import { examples, gameOption, oneOf, pair, wholeNumber } from '../arguments.js';
import { formatImports, formatSummary, formatUndo } from '../import-summary.js';
import { print, printJson, printNote } from '../output.js';
import { withProgressBar } from '../progress-bar.js';
import { withDatabase } from '../with-database.js';

interface Options extends Omit<ReadOptions, 'columns' | 'decimalMark'> {
  game?: string;
  timezone?: string;
  column?: Record<string, string>;
  decimal?: 'point' | 'comma';
  list?: true;
  undo?: number;
  replace?: number;
  dryRun?: true;
  json?: true;
}

const EXAMPLES = examples(
  'import events plays.csv --game arcade --event play --timezone Europe/Berlin',
  'import events amplitude-export.zip --game arcade --dry-run',
  'import events log.jsonl.gz --game arcade --column player=account --column time=sent',
  'import battles logs/ --game brawl',
  'import players profiles.csv --game brawl',
  'import clans clans.csv --game clash',
  'import rates eurofxref-hist.zip --game arcade',
  'import spend costs.csv --game arcade --source meta',
  'import --list',
  'import --undo 3',
  'import --replace 3 --file-timezone Asia/Tokyo',
);

export function importCommand(): Command {
  return new Command('import')
    .addArgument(new Argument('[kind]', 'the kind of record that the files hold').choices(IMPORT_KINDS))
    .argument(
      '[file...]',
      'the files or folders to load: CSV, TSV, JSON, JSON Lines, Parquet or Excel, also compressed or in zip and tar archives',
    )
    .addOption(gameOption().makeOptionMandatory(false))
    .option(
      '--format <name>',
      `the vendor whose export the files are, or plain to find the columns by their usual names: ${FORMATS.join(', ')} (default: recognised)`,
      oneOf(FORMATS),
    )
    .option(
      '--timezone <zone>',
      "the game's time zone, if the game doesn't exist yet and this import creates it (default: UTC)",
    )
    .option(
      '--file-timezone <zone>',
      "the time zone of timestamps in the files that don't state one (default: the game's)",
    )
    .option(
      '--column <field=header>',
      'the column that holds a field, such as player=user_id; repeatable. Events have player, time, date (if it is apart from the time), event and id; players have player, name and installedAt; clans have tag, name, level and the other fields of the GraphQL type Clan; rates have date, currency, rate and base; spend has date, campaign, campaignId, source, country, cost and currency',
      addColumn,
    )
    .option('--event <name>', 'the event name to use for a file that has no event column')
    .option('--player <tag>', 'the tag, such as #2PP, of the player whose battle logs the files hold')
    .option(
      '--skip-custom-maps',
      'leave out battles on maps that players made (their event.id is 0 in the log)',
    )
    .option(
      '--base <code>',
      "the currency that rates are against (default: EUR for the European Central Bank's table, else the game's reporting currency)",
    )
    .option(
      '--quotation <way>',
      'direct if a rate is the value of one unit in the base currency, or indirect if it is the units for one of the base',
      oneOf(['direct', 'indirect']),
    )
    .option(
      '--source <name>',
      "the ad network or account of all the spend, in place of the files' own column",
    )
    .option(
      '--currency <code>',
      "the currency of costs that name none (default: the game's reporting currency, else USD)",
    )
    .option('--sheet <name>', 'the sheet to read, in a workbook that has several')
    .option('--encoding <name>', "the code page of a file that isn't Unicode, such as windows-1251")
    .option(
      '--date-order <order>',
      'the order of day, month and year in a date such as 03/04/2024: dmy, mdy or ymd',
      oneOf(DATE_ORDERS),
    )
    .option(
      '--decimal <mark>',
      'the decimal separator, which decides how 1,234 is read: point or comma',
      oneOf(['point', 'comma']),
    )
    .addOption(
      new Option('--list', 'list the imports of --game, or of every game').conflicts(['undo', 'replace']),
    )
    .addOption(
      new Option('--undo <id>', 'take out the rows that an import added')
        .argParser(wholeNumber)
        .conflicts('replace'),
    )
    .option(
      '--replace <id>',
      'undo an import, and load these files in its place. Without files, it loads the same ones again, with the same options apart from those given',
      wholeNumber,
    )
    .option('--dry-run', 'show what would be stored or taken out, and change nothing')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

function addColumn(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [field, header] = pair(text, '=', 'player=user_id');
  return { ...earlier, [field.trim()]: header.trim() };
}

function run(kind: ImportKind | undefined, paths: string[], options: Options): Promise<void> {
  const { list, undo, replace, game } = options;
  if ((list ?? undo !== undefined) && kind)
    throw new InputError(`${list ? '--list' : '--undo'} takes no files.`);
  if (list) return withDatabase(({ db }) => printImports(db, options));
  if (undo !== undefined) return withDatabase(({ db }) => runUndo(db, undo, options));
  if (paths.length === 0 && replace === undefined)
    throw new InputError(
      'Give the kind of record and the files, as in: comeback import events plays.csv --game mygame',
    );
  if (game === undefined && replace === undefined) throw new InputError('Name the game with --game <slug>.');

  return withDatabase(async ({ db, config }) => {
    const request = await requestFrom(db, kind, paths, options);
    const summary = await withProgressBar((onProgress) =>
      importAndRefresh(db, {
        ...request,
        maxEventNames: config.maxEventNames,
        maxUnpackedBytes: config.maxUnpackedBytes,
        onProgress,
      }),
    );

    if (options.json) printJson(summary);
    else if (summary.read > 0) print(formatSummary(summary, request));
    for (const warning of summary.warnings) printNote(`warning: ${warning}`);
    for (const error of summary.errors) printNote(`error: ${error}`);
    if (summary.errors.length > 0) process.exitCode = 1;
  });
}

/** Builds the request of a command. What one with `--replace` leaves out comes from the import that it replaces. */
async function requestFrom(
  db: Db,
  kind: ImportKind | undefined,
  paths: string[],
  options: Options,
): Promise<ImportRequest> {
  const { game, timezone, dryRun, replace, column: columns, decimal } = options;
  const decimalMark = decimal && ({ point: '.', comma: ',' } as const)[decimal];
  const given: ReadOptions = recordedOptions({ ...options, columns, decimalMark });
  if (replace === undefined) return { ...given, kind: kind!, paths, game: game!, timezone, dryRun };

  const replaced = await requireImport(db, replace);
  if (paths.length === 0 && replaced.uploadId !== null)
    throw new InputError(
      `Import ${replace} read an upload, which was not kept. Name the files to load in its place.`,
    );
  const earlier: ReadOptions = paths.length === 0 ? replaced.options : {};
  return {
    ...earlier,
    ...given,
    ...(earlier.columns && { columns: { ...earlier.columns, ...columns } }),
    kind: kind ?? replaced.kind,
    paths: paths.length === 0 ? replaced.paths : paths,
    game: game ?? (await gameById(db, replaced.gameId)).slug,
    ...{ timezone, dryRun, replace, repeatsPaths: paths.length === 0 },
  };
}

async function runUndo(pool: Db, id: number, options: Options): Promise<void> {
  const { slug } = await gameById(pool, (await requireImport(pool, id)).gameId);
  if ((options.game ?? slug) !== slug)
    throw new InputError(`Import ${id} is of the game ${slug}, not ${options.game!}.`);
  const summary = await withProgressBar((onProgress) =>
    unlessDryRun(pool, options, (db) => undoImport(db, id, { dryRun: options.dryRun, onProgress })),
  );
  if (options.json) printJson(summary);
  else print(formatUndo(summary, { game: slug, dryRun: options.dryRun }));
}

async function printImports(db: Db, { game, json }: Options): Promise<void> {
  const slugs = new Map((await listGames(db)).map(({ id, slug }) => [id, slug]));
  const records = await listImports(db, game === undefined ? undefined : (await requireGame(db, game)).id);
  const imports = records.map(({ gameId, ...record }) => ({ game: slugs.get(gameId)!, ...record }));
  if (json) printJson(imports);
  else print(formatImports(imports));
}
