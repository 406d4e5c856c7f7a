import DataLoader from 'dataloader';
import { InputError } from '../errors.js';

export type Batch<Value> = (keys: readonly string[]) => Promise<Value[]>;

/**
 * Batches across requests, and remembers nothing. A game service asks about one player at a time, and the
 * lookups that arrive in one turn of the event loop then share a statement.
 */
export class SharedLoaders {
  private readonly waiting = new Map<object, DataLoader<string, unknown>>();

  /** Keys that come with the same `question`, by identity, are one batch. */
  load<Value>(question: object, key: string, batch: Batch<Value>): Promise<Value> {
    // Postgres would refuse it, and with it everyone else's keys.
    if (key.includes('\0'))
      return Promise.reject(new InputError('Text may not contain the character U+0000.'));
    let loader = this.waiting.get(question);
    if (!loader) {
      const batchScheduleFn = (dispatch: () => void): void => {
        setImmediate(() => {
          this.waiting.delete(question);
          dispatch();
        });
      };
      this.waiting.set(
        question,
        (loader = new DataLoader<string, unknown>(batch, { batchScheduleFn, cache: false })),
      );
    }
    return loader.load(key) as Promise<Value>;
  }
}
