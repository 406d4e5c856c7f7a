import { Command } from 'commander';
import { loadAllJobs } from '../../jobs/handlers.js';
import { JOB_CONNECTIONS, Scheduler } from '../../jobs/scheduler.js';
import { openPool } from '../../store/database.js';
import { examples } from '../arguments.js';
import { print, printJson } from '../output.js';
import { withDatabase } from '../with-database.js';

export function workerCommand(): Command {
  return new Command('worker')
    .option('--once', 'run the jobs that are due and then exit, with status 1 if any failed')
    .addHelpText('after', examples('worker', 'worker --once'))
    .action((options: { once?: true }) =>
      withDatabase(async ({ config, databaseUrl, interruption }) => {
        const pool = await openPool(databaseUrl, { size: JOB_CONNECTIONS });
        const scheduler = new Scheduler(pool.manager, config);
        const stopped = interruption().then(() => scheduler.stop());
        try {
          if (options.once) {
            const outcomes = await scheduler.runOnce();
            printJson(outcomes);
            if (outcomes.failed > 0) process.exitCode = 1;
            return;
          }
          await loadAllJobs();
          scheduler.start();
          print('Comeback is running jobs.');
          await stopped;
        } finally {
          await pool.destroy();
        }
      }),
    );
}
