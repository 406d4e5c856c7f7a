import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import { builtFile } from '../built-file.js';
import type * as tasks from './tasks.js';

type Tasks = typeof tasks;

/** Runs a function that `tasks.ts` exports, by name, on a worker thread. */
export type RunTask = <Name extends keyof Tasks>(
  name: Name,
  task: Parameters<Tasks[Name]>[0],
) => Promise<ReturnType<Tasks[Name]>>;

/**
 * Runs `work` with a pool of up to one worker thread per core. The threads end when `work` does, or at once when
 * `signal` aborts. Ending them is what frees the shared memory that they used.
 */
export async function withWorkers<Result>(
  signal: AbortSignal,
  work: (run: RunTask) => Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  const maxThreads = availableParallelism();
  const pool = new Piscina({
    filename: builtFile('src/workers/tasks.js'),
    minThreads: 0,
    maxThreads,
    idleTimeout: 60_000,
  });
  const stop = (): void => void pool.destroy();
  signal.addEventListener('abort', stop);
  try {
    return await work((name, task) => {
      signal.throwIfAborted();
      return pool.run(task, { name }) as Promise<ReturnType<Tasks[typeof name]>>;
    });
  } catch (error) {
    signal.throwIfAborted();
    throw error;
  } finally {
    signal.removeEventListener('abort', stop);
    await pool.destroy();
  }
}
