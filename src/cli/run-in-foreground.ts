import type { Properties } from '../entities/json.js';
import { runJob } from '../jobs/run-job.js';
import { cancelJob, startJob, type JobRequest } from '../store/jobs.js';
import { withProgressBar } from './progress-bar.js';
import type { CommandContext } from './with-database.js';

/**
 * Runs a job in this process with a progress bar, and returns its result. Ctrl-C cancels the job, so that no server
 * resumes it afterwards.
 */
export async function runInForeground(
  { db, config, interruption }: CommandContext,
  request: JobRequest,
): Promise<Properties> {
  const job = await startJob(db, request);
  void interruption().then(() => cancelJob(db, job));
  return withProgressBar((show) => runJob(db, job, { config, onProgress: show.bind(null, request.name) }));
}
