import { codeOf, UnavailableError } from '../../errors.js';
import type { Delivery } from './message.js';
import type { Sink } from './tracker.js';

/** Beyond this a larger transaction is no quicker for each message, and only makes its senders wait. */
const MESSAGES_PER_COMMIT = 5000;
/** With this many waiting, a second commit starts beside the first, so that Postgres and the server work at the same time. */
const ENOUGH_FOR_ANOTHER = 100;
const MAX_COMMITS = 2;
/** A commit that takes this long, such as a large merge, lets those behind it pass. Each holds a connection, so few may. */
const SLOW = { ms: 250, most: 2 };

interface Waiting {
  delivery: Delivery;
  resolve: (outcome: Delivery) => void;
  reject: (error: unknown) => void;
}

interface Queue {
  waiting: Waiting[];
  messages: number;
  commits: number;
  /** How many of the commits are being passed. */
  slow: number;
}

/** What arrives for a game while one commit is under way goes into the next together. A lone sender never waits for company. */
export class GroupCommit {
  private readonly queues = new Map<number, Queue>();

  constructor(private readonly commit: Sink) {}

  /** Resolves after the commit. */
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
      let passed = 0;
      const timer = setTimeout(() => {
        if (queue.slow === SLOW.most) return;
        queue.slow += passed = 1;
        void this.drain(gameId, queue);
      }, SLOW.ms);
      try {
        const outcome = await this.commit(
          gameId,
          group.flatMap(({ delivery }) => delivery),
        );
        let taken = 0;
        for (const { delivery, resolve } of group) resolve(outcome.slice(taken, (taken += delivery.length)));
      } catch (error) {
        // Those behind would only wait for the same failure, one connection timeout after another.
        for (const { reject } of [...group, ...take(queue, Infinity)]) reject(asRetryable(error));
      }
      clearTimeout(timer);
      queue.commits--;
      queue.slow -= passed;
    }
    if (queue.commits === 0) this.queues.delete(gameId);
  }
}

function isReady({ waiting, messages, commits, slow }: Queue): boolean {
  return commits === slow
    ? waiting.length > 0
    : commits - slow < MAX_COMMITS && messages >= ENOUGH_FOR_ANOTHER;
}

function take(queue: Queue, enough: number): Waiting[] {
  let [count, messages] = [0, 0];
  while (count < queue.waiting.length && messages < enough)
    messages += queue.waiting[count++]!.delivery.length;
  queue.messages -= messages;
  return queue.waiting.splice(0, count);
}

/** For a query, running out of time means asking for less. A sender must not take it so, and drop its messages. */
function asRetryable(cause: unknown): unknown {
  return codeOf(cause) === '57014'
    ? new UnavailableError('The database is busy. Try again shortly.', { cause })
    : cause;
}
