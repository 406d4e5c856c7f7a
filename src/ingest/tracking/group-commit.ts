import { codeOf, UnavailableError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import type { Delivery } from './message.js';
import { storeDelivery } from './store-delivery.js';

/** Beyond this a larger transaction is no quicker for each message, and only makes its senders wait. */
const MESSAGES_PER_COMMIT = 5000;

interface Waiting {
  delivery: Delivery;
  resolve: (outcome: Delivery) => void;
  reject: (error: unknown) => void;
}

/** What arrives for a game while one commit is under way goes into the next together. A lone sender never waits for company. */
export class GroupCommit {
  private readonly queues = new Map<number, Waiting[]>();

  constructor(private readonly db: Db) {}

  /** Resolves after the commit. */
  readonly store = (gameId: number, delivery: Delivery): Promise<Delivery> =>
    new Promise((resolve, reject) => {
      const queue = this.queues.get(gameId);
      if (queue) queue.push({ delivery, resolve, reject });
      else void this.drain(gameId, [{ delivery, resolve, reject }]);
    });

  private async drain(gameId: number, queue: Waiting[]): Promise<void> {
    this.queues.set(gameId, queue);
    while (queue.length > 0) {
      let messages = 0;
      const isFull = queue.findIndex(({ delivery }) => (messages += delivery.length) >= MESSAGES_PER_COMMIT);
      const group = queue.splice(0, isFull < 0 ? queue.length : isFull + 1);
      try {
        const outcome = await storeDelivery(
          this.db,
          gameId,
          group.flatMap(({ delivery }) => delivery),
        );
        let taken = 0;
        for (const { delivery, resolve } of group) resolve(outcome.slice(taken, (taken += delivery.length)));
      } catch (error) {
        // Those behind would only wait for the same failure, one connection timeout after another.
        for (const { reject } of [...group, ...queue.splice(0)]) reject(asRetryable(error));
      }
    }
    this.queues.delete(gameId);
  }
}

/** For a query, running out of time means asking for less. A sender must not take it so, and drop its messages. */
function asRetryable(cause: unknown): unknown {
  return codeOf(cause) === '57014'
    ? new UnavailableError('The database is busy. Try again shortly.', { cause })
    : cause;
}
