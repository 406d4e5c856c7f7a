import { Argument, Command } from 'commander';
import { IMPORT_KINDS, type ImportKind, type ImportSummary } from '../../ingest/import-files.js';
import type { ReadOptions } from '../../ingest/importers/importer.js';
import { DATE_ORDERS } from '../../ingest/values/times.js';
import { InputError } from '../../errors.js';
import { importAndRefresh } from '../../jobs/import-and-refresh.js';
import { examples, gameOption, oneOf, pair } from '../arguments.js';
import { formatCount, print, printJson, printNote } from '../output.js';
import { withProgressBar } from '../progress-bar.js';
import { withDatabase } from '../with-database.js';

interface Options extends Omit<ReadOptions, 'columns' | 'decimalMark'> {
  game: string;
  timezone?: string;
  column?: Record<string, string>;
  decimal?: 'point' | 'comma';
  dryRun?: true;
  json?: true;
}

const EXAMPLES = examples(
  'import events plays.csv --game arcade --event play --timezone Europe/Berlin',
  'import events log.jsonl.gz --game arcade --column player=account --column time=sent',
  'import battles logs/ --game brawl',
  'import players profiles.csv --game brawl',
  'import clans clans.csv --game clash',
);

export function importCommand(): Command {
  return new Command('import')
    .addArgument(new Argument('<kind>', 'the kind of record that the files hold').choices(IMPORT_KINDS))
    .argument(
      '<file...>',
      'the files or folders to load: CSV, TSV, JSON or JSON Lines, gzipped or not, or Parquet',
    )
    .addOption(gameOption())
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
      'the column that holds a field, such as player=user_id; repeatable. Events have player, time, date (if it is apart from the time), event and id; players have player, name and installedAt; clans have tag, name, level and the other fields of the GraphQL type Clan',
      addColumn,
    )
    .option('--event <name>', 'the event name to use for a file that has no event column')
    .option('--player <tag>', 'the tag, such as #2PP, of the player whose battle logs the files hold')
    .option(
      '--skip-custom-maps',
      'leave out battles on maps that players made (their event.id is 0 in the log)',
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
    .option('--dry-run', 'report what would happen, and store nothing')
    .option('--json', 'print the summary as one JSON object')
    .addHelpText('after', EXAMPLES)
    .action(runImport);
}

function addColumn(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [field, header] = pair(text, '=', 'player=user_id');
  return { ...earlier, [field.trim()]: header.trim() };
}

function runImport(kind: ImportKind, paths: string[], options: Options): Promise<void> {
  if (options.event !== undefined && kind !== 'events')
    throw new InputError('--event is for importing events.');
  if ((options.player ?? options.skipCustomMaps) && kind !== 'battles') {
    throw new InputError('--player and --skip-custom-maps are for importing battles.');
  }
  const decimalMark = options.decimal && ({ point: '.', comma: ',' } as const)[options.decimal];

  return withDatabase(async ({ db, config: { maxEventNames } }) => {
    const summary = await withProgressBar((onProgress) =>
      importAndRefresh(db, {
        ...options,
        kind,
        paths,
        columns: options.column,
        decimalMark,
        maxEventNames,
        onProgress,
      }),
    );

    if (options.json) printJson(summary);
    else if (summary.read > 0) print(formatSummary(summary, kind, options));
    for (const warning of summary.warnings) printNote(`warning: ${warning}`);
    for (const error of summary.errors) printNote(`error: ${error}`);
    if (summary.errors.length > 0) process.exitCode = 1;
  });
}

function formatSummary(summary: ImportSummary, kind: ImportKind, { game, dryRun }: Options): string {
  const { read, stored, duplicates, rejected, skipped, rejections } = summary;
  const counts = Object.entries({ stored, duplicates, rejected, ...(skipped > 0 && { skipped }) });
  const columns = Object.entries(summary.columns).map(([field, header]) => `${field}=${header ?? ''}`);
  const lines = [
    `${dryRun ? 'Dry run, nothing stored. ' : ''}Read ${formatCount(read)} ${kind} for ${game}: ` +
      `${counts.map(([name, count]) => `${formatCount(count)} ${name}`).join(', ')}.`,
  ];
  if (columns.length > 0) lines.push(`Columns: ${columns.join(', ')}`);
  if (rejected > 0)
    lines.push(
      'Rejected:',
      ...rejections.map(({ source, line, reason }) => `  ${source}, line ${line ?? '?'}: ${reason}`),
    );
  if (rejected > rejections.length) {
    lines.push(
      `  and ${formatCount(rejected - rejections.length)} more${dryRun ? '' : ', which Game.rejections lists in GraphQL'}.`,
    );
  }
  return lines.join('\n');
}
