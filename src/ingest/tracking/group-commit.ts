import { codeOf, UnavailableError } from '../../errors.js';
import type { Delivery } from './message.js';
import type { Sink } from './tracker.js';

/** The target size of a commit. A larger transaction is no quicker per message, and only makes its senders wait. */
const MESSAGES_PER_COMMIT = 5000;
/** With this many messages waiting, a second commit starts, so that Postgres and the server work at the same time. */
const MIN_MESSAGES_FOR_SECOND_COMMIT = 100;
const MAX_COMMITS = 2;
/**
 * A commit that takes over `ms`, such as a large merge, stops counting towards `MAX_COMMITS`, so later ones can overtake
 * it. Each holds a connection, so only `max` commits are exempted at once.
 */
const SLOW_COMMIT = { ms: 250, max: 2 };

interface WaitingDelivery {
  delivery: Delivery;
  resolve: (outcome: Delivery) => void;
  reject: (error: unknown) => void;
}

/** One game's waiting deliveries, with the number of messages in them and the number of commits in progress. */
interface Queue {
  waiting: WaitingDelivery[];
  messages: number;
  commits: number;
  /** How many of the commits in progress are slow, and may be overtaken. */
  slow: number;
}

/**
 * Combines the deliveries (batches of tracked messages) that arrive for a game during one commit into the next commit.
 * A delivery that arrives when no commit is in progress is written at once.
 */
export class GroupCommit {
  private readonly queues = new Map<number, Queue>();

  constructor(private readonly commit: Sink) {}

  /** Queues a delivery, and resolves with the outcome of each of its items once it is committed. */
  readonly store = (gameId: number, delivery: Delivery): Promise<Delivery> =>
    new Promise((resolve, reject) => {
      const queue = this.queues.get(gameId) ?? { waiting: [], messages: 0, commits: 0, slow: 0 };
      this.queues.set(gameId, queue);
      queue.waiting.push({ delivery, resolve, reject });
      queue.messages += delivery.length;
      if (isReady(queue)) void this.drain(gameId, queue);
    });

  private async drain(gameId: number, queue: Queue): Promise<void> {
    while (isReady(queue)) {
      const group = take(queue, MESSAGES_PER_COMMIT);
      queue.commits++;
      let countedAsSlow = 0;
      const timer = setTimeout(() => {
        if (queue.slow === SLOW_COMMIT.max) return;
        queue.slow += countedAsSlow = 1;
        void this.drain(gameId, queue);
      }, SLOW_COMMIT.ms);
      try {
        const outcome = await this.commit(
          gameId,
          group.flatMap(({ delivery }) => delivery),
        );
        let taken = 0;
        for (const { delivery, resolve } of group) resolve(outcome.slice(taken, (taken += delivery.length)));
      } catch (error) {
        // The waiting deliveries fail too. They would only meet the same failure, one connection timeout after another.
        for (const { reject } of [...group, ...take(queue, Infinity)]) reject(asRetryable(error));
      }
      clearTimeout(timer);
      queue.commits--;
      queue.slow -= countedAsSlow;
    }
    if (queue.commits === 0) this.queues.delete(gameId);
  }
}

/** Whether another commit should start now. */
function isReady({ waiting, messages, commits, slow }: Queue): boolean {
  return commits === slow
    ? waiting.length > 0
    : commits - slow < MAX_COMMITS && messages >= MIN_MESSAGES_FOR_SECOND_COMMIT;
}

/** Removes whole deliveries from the front of the queue, until they hold `minMessages` messages or it is empty. */
function take(queue: Queue, minMessages: number): WaitingDelivery[] {
  let [count, messages] = [0, 0];
  while (count < queue.waiting.length && messages < minMessages)
    messages += queue.waiting[count++]!.delivery.length;
  queue.messages -= messages;
  return queue.waiting.splice(0, count);
}

/**
 * Turns a statement timeout (57014) into a "try again" error. The usual timeout error tells a client to ask for less,
 * which could make a sender drop its messages.
 */
function asRetryable(cause: unknown): unknown {
  return codeOf(cause) === '57014'
    ? new UnavailableError('The database is busy. Try again shortly.', { cause })
    : cause;
}
