export const CONSUMER_STATES = ['CONNECTING', 'REBALANCING', 'RUNNING', 'STALLED', 'CRASHED'] as const;
export type ConsumerState = (typeof CONSUMER_STATES)[number];

/** A consumer is stalled once the database has taken this long over one batch, whether it hangs or is being retried. */
const STALL_MS = 5000;

/** Derives a Kafka consumer's state from the client's events, and from missed heartbeats and slow batches. */
export class ConsumerHealth {
  crashes = 0;
  private membership: Exclude<ConsumerState, 'STALLED'> = 'CONNECTING';
  private heartbeatAt = 0;
  private batchStartedAt: number | undefined;

  constructor(private readonly sessionTimeoutMs: number) {}

  get state(): ConsumerState {
    const now = performance.now();
    if (this.batchStartedAt !== undefined && now - this.batchStartedAt > STALL_MS) return 'STALLED';
    // The library retries a silent broker for minutes before it reports a crash, but the session is over by then.
    if (this.membership === 'RUNNING' && now - this.heartbeatAt > this.sessionTimeoutMs) return 'CONNECTING';
    return this.membership;
  }

  joined(): void {
    this.membership = 'RUNNING';
    this.heartbeat();
  }

  heartbeat(): void {
    this.heartbeatAt = performance.now();
  }

  rebalancing(): void {
    this.membership = 'REBALANCING';
  }

  /** The state stays `CRASHED` through every attempt to start again, until one joins the group. */
  crashed(): void {
    this.membership = 'CRASHED';
    this.crashes++;
  }

  /** Waits for a batch to be stored, timing it to detect a stall. The consumer handles one batch at a time. */
  async timeBatch(storing: Promise<void>): Promise<void> {
    this.batchStartedAt = performance.now();
    try {
      await storing;
    } finally {
      this.batchStartedAt = undefined;
    }
  }
}
