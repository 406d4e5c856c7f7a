import { Argument, Command } from 'commander';
import { JOB_NAMES, runJobNow, type JobName } from '../../jobs/run-job.js';
import { requireGame } from '../../store/games.js';
import { gameOption } from '../arguments.js';
import { printJson } from '../output.js';
import { withProgressBar } from '../progress-bar.js';
import { withDatabase } from '../with-database.js';

export function runCommand(): Command {
  return new Command('run')
    .description('run a job now: refresh updates reports for changed players, and rebuild for all')
    .addArgument(new Argument('<job>', 'the job').choices(JOB_NAMES))
    .addOption(gameOption())
    .action((name: JobName, options: { game: string }) =>
      withDatabase(async ({ db }) => {
        const game = await requireGame(db, options.game);
        printJson(
          await withProgressBar((show) =>
            runJobNow(db, { gameId: game.id, name }, { onProgress: show.bind(null, name) }),
          ),
        );
      }),
    );
}
