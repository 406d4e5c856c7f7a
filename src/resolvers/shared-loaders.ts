import DataLoader from 'dataloader';
import { InputError } from '../errors.js';

/** A DataLoader batch function: returns one value for each key, in the same order. */
export type BatchFunction<Value> = (keys: readonly string[]) => Promise<Value[]>;

/**
 * DataLoaders that batch across requests and cache nothing. A game service asks about one player per request, so the
 * lookups that arrive in one turn of the event loop share an SQL statement.
 */
export class SharedLoaders {
  private readonly pendingLoaders = new Map<object, DataLoader<string, unknown>>();

  /** Loads one key. Calls that pass the same `batchKey` object, compared by identity, form one batch. */
  load<Value>(batchKey: object, key: string, batch: BatchFunction<Value>): Promise<Value> {
    // Postgres rejects text with a NUL character, which would fail the other requests in the batch too.
    if (key.includes('\0'))
      return Promise.reject(new InputError('Text may not contain the character U+0000.'));
    let loader = this.pendingLoaders.get(batchKey);
    if (!loader) {
      const batchScheduleFn = (dispatch: () => void): void => {
        setImmediate(() => {
          this.pendingLoaders.delete(batchKey);
          dispatch();
        });
      };
      this.pendingLoaders.set(
        batchKey,
        (loader = new DataLoader<string, unknown>(batch, { batchScheduleFn, cache: false })),
      );
    }
    return loader.load(key) as Promise<Value>;
  }
}
