import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../built-file.js';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { urlOf } from '../../store/database.js';
import { gameById } from '../../store/games.js';
import { whileLocked } from '../../store/locks.js';
import { refreshSummaries } from '../../store/summaries/refresh.js';
import { scaleProgress, type JobContext, type JobHandler } from '../job-context.js';
import type { ExportFormat } from './encoders.js';
import type { ExportSummary } from './export-game.js';
import { checkDestination } from './open-destination.js';
import type { ExportParameters, ThreadData, ThreadMessage } from './thread.js';

/**
 * Returns the parameters of an export that was asked for through the API. It always goes under `root`, which the operator
 * sets, so that callers can't choose where the server writes.
 */
export function exportUnderRoot(
  root: string | undefined,
  { slug }: Game,
  format: ExportFormat,
): ExportParameters {
  if (root === undefined)
    throw new InputError(
      'Set COMEBACK_EXPORT_ROOT on the server, to the folder or bucket that exports may go under.',
    );
  return { to: checkDestination(`${root}/${format}/${slug}`), format };
}

/** The job that refreshes the game, and writes the files that have changed since the destination's last export. */
export const exportJob: JobHandler = (context) => {
  const { db, game, signal, progress } = context;
  return whileLocked(db, ['exports', game.id], signal, async () => {
    await refreshSummaries(db, game.id, { onProgress: scaleProgress(progress, 0, 0.05) });
    // Read the game again: days may have expired while this job waited for the lock. None can while it holds the lock.
    return exportInThread({ ...context, game: await gameById(db, game.id) });
  });
};

/** Runs the export in a worker thread, passes its progress on, and waits for the thread to exit. */
async function exportInThread({
  db,
  game,
  job,
  config,
  signal,
  progress,
}: JobContext): Promise<ExportSummary> {
  const workerData: ThreadData = {
    ...(job.parameters as ExportParameters),
    databaseUrl: urlOf(db),
    game,
    s3: config.s3,
  };
  const thread = new Worker(builtFile('src/jobs/export/thread.js'), { workerData });
  const ended = new Promise((resolve) => thread.on('exit', resolve).on('error', () => undefined));
  try {
    for await (const [message] of on(thread, 'message', { signal, close: ['exit'] }) as AsyncIterable<
      [ThreadMessage]
    >) {
      if ('summary' in message) return message.summary;
      if ('refusal' in message) throw new InputError(message.refusal);
      progress(0.05 + 0.95 * message.fraction);
    }
    throw new Error("The export's thread ended without a result.");
  } finally {
    thread.postMessage('stop');
    await ended;
  }
}
