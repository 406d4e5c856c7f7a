import { Command } from 'commander';
import type { ExportFormat } from '../../jobs/export/encoders.js';
import type { ExportSummary } from '../../jobs/export/export-game.js';
import { checkDestination } from '../../jobs/export/open-destination.js';
import type { ExportParameters } from '../../jobs/export/thread.js';
import { nextRun, scheduleJob } from '../../jobs/schedules.js';
import { requireGame } from '../../store/games.js';
import { examples, gameOption, oneOf, scheduleOption } from '../arguments.js';
import { formatCount, print, printJson, printNote } from '../output.js';
import { runInForeground } from '../run-in-foreground.js';
import { withDatabase } from '../with-database.js';

interface Options extends ExportParameters {
  game: string;
  schedule?: string;
  json?: true;
}

const EXAMPLES = examples(
  'export --game arcade --to lake/arcade',
  'export --game arcade --to s3://studio-lake/arcade --schedule "0 * * * *"',
);

export function exportCommand(): Command {
  return new Command('export')
    .addOption(gameOption())
    .requiredOption('--to <destination>', 'where to write the files: a folder, or s3://bucket/prefix')
    .option(
      '--format <format>',
      'the file format: parquet or csv',
      oneOf<ExportFormat>(['parquet', 'csv']),
      'parquet',
    )
    .addOption(scheduleOption())
    .option('--json', 'print the summary as one JSON object')
    .addHelpText('after', EXAMPLES)
    .action((options: Options) =>
      withDatabase(async (context) => {
        const game = await requireGame(context.db, options.game);
        const parameters: ExportParameters = { to: checkDestination(options.to), format: options.format };
        // This throws for an invalid cron expression, before any time is spent on the export.
        if (options.schedule !== undefined) nextRun(options.schedule, game.timezone);

        const summary = (await runInForeground(context, {
          gameId: game.id,
          name: 'export',
          parameters,
        })) as ExportSummary;
        const { written, unchanged, removed, rows } = summary;
        if (options.json) printJson(summary);
        else
          print(
            `Files in ${parameters.to}: ${formatCount(written)} written (${formatCount(rows)} rows), ${formatCount(unchanged)} unchanged, ${formatCount(removed)} removed.`,
          );

        if (options.schedule === undefined) return;
        const { nextRunAt } = await scheduleJob(context.db, game, options.schedule, {
          job: 'export',
          name: parameters.to,
          parameters,
        });
        printNote(`A server will export again at ${nextRunAt.toISOString()}.`);
      }),
    );
}
