import { parentPort, workerData } from 'node:worker_threads';
import type { S3Config } from '../../config.js';
import type { Game } from '../../entities/game.js';
import { openPool } from '../../store/database.js';
import { explainError } from '../../store/explain-error.js';
import type { ExportFormat } from './encoders.js';
import { exportGame, type ExportSummary } from './export-game.js';
import { openDestination } from './open-destination.js';

export interface ExportParameters {
  /** The destination, as `checkDestination` returned it. */
  to: string;
  format: ExportFormat;
}

export interface ThreadData extends ExportParameters {
  databaseUrl: string;
  game: Game;
  s3: S3Config;
}

/** What the thread sends to its parent: progress from 0 to 1, the result, or the message of an expected error. */
export type ThreadMessage = { fraction: number } | { summary: ExportSummary } | { refusal: string };

// This file is the entry point of an export's worker thread. Encoding takes a core for as long as the export runs, so
// it is kept off the server's thread. Any message to the thread stops it.
const { databaseUrl, game, s3, to, format } = workerData as ThreadData;
const port = parentPort!;
const stop = new AbortController();
port.once('message', () => {
  stop.abort();
});

function sendToParent(message: ThreadMessage): void {
  port.postMessage(message);
}

const pool = await openPool(databaseUrl, { size: 1 });
try {
  const progress = (fraction: number): void => {
    stop.signal.throwIfAborted();
    sendToParent({ fraction });
  };
  sendToParent({ summary: await exportGame(pool.manager, game, openDestination(to, s3), format, progress) });
} catch (error) {
  const known = explainError(error);
  if (!known) throw error;
  sendToParent({ refusal: known.message });
} finally {
  await pool.destroy();
  port.close();
}
