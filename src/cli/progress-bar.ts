const WIDTH = 30;
const REDRAW_MS = 100;
/** How often progress is printed as a plain line when standard error is not a terminal. */
const LOG_EVERY_MS = 10_000;
const CLEAR_LINE = '\r\x1b[K';

/** Reports the current stage of some work, and the fraction of that stage that is done, from 0 to 1. */
export type ShowProgress = (stage: string, progress: number) => void;

/** Runs `work`, and draws the progress that it reports as a bar on standard error. */
export async function withProgressBar<Result>(
  work: (show: ShowProgress) => Promise<Result>,
): Promise<Result> {
  const { isTTY } = process.stderr;
  let nextDraw = performance.now() + (isTTY ? 0 : LOG_EVERY_MS);

  function show(stage: string, progress: number): void {
    if (performance.now() < nextDraw) return;
    nextDraw = performance.now() + (isTTY ? REDRAW_MS : LOG_EVERY_MS);
    const done = Math.min(1, progress || 0);
    const percent = `${Math.floor(done * 100)}%`;
    const bar = '█'.repeat(Math.round(done * WIDTH)).padEnd(WIDTH, '░');
    process.stderr.write(
      isTTY ? `${CLEAR_LINE}${stage.padEnd(10)} ${bar} ${percent}` : `${stage} ${percent}\n`,
    );
  }

  try {
    return await work(show);
  } finally {
    if (isTTY) process.stderr.write(CLEAR_LINE);
  }
}
