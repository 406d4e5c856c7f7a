import type { Game } from '../../entities/game.js';
import type { Json } from '../../entities/json.js';
import { LimitError, OverloadedError } from '../../errors.js';
import { ZoneClock } from '../values/zone-clock.js';
import { isRejection, type Delivery } from './message.js';
import { readSegmentMessage, type Envelope } from './segment.js';

const MAX_BATCH = 2500;
/** A second or two of work. Senders keep what the server has no room for. */
const MAX_PENDING_MESSAGES = 50_000;

export const TRACKING_SOURCE = 'tracking';

export interface Receipt {
  /** Replays and erased players' messages count too: there is no point in sending them again. */
  accepted: number;
  rejected: { index: number; reason: string }[];
}

/** Keeps a delivery for good, in Postgres or in Kafka, and returns what became of each item. */
export type Sink = (gameId: number, delivery: Delivery) => Promise<Delivery>;

/** Takes messages of Segment's protocol from HTTP and GraphQL. */
export class Tracker {
  private pending = 0;

  constructor(private readonly sink: Sink) {}

  async track(
    game: Game,
    messages: readonly Json[],
    given: Pick<Envelope, 'skew' | 'context' | 'type'> = {},
  ): Promise<Receipt> {
    if (messages.length > MAX_BATCH)
      throw new LimitError(
        `A batch holds ${MAX_BATCH} messages at most, but this one has ${messages.length}.`,
      );
    if (this.pending + messages.length > MAX_PENDING_MESSAGES) throw new OverloadedError();

    const envelope = {
      ...given,
      source: TRACKING_SOURCE,
      line: null,
      receivedAt: new Date(),
      clock: clockOf(game),
    };
    const delivery = messages.map((message) => readSegmentMessage(message, envelope));
    this.pending += delivery.length;
    try {
      const outcome = delivery.length > 0 ? await this.sink(game.id, delivery) : [];
      const rejected = outcome.flatMap((item, index) =>
        isRejection(item) ? { index, reason: item.reason } : [],
      );
      return { accepted: outcome.length - rejected.length, rejected };
    } finally {
      this.pending -= delivery.length;
    }
  }
}

const clocks = new Map<string, ZoneClock>();

export function clockOf({ timezone }: Game): ZoneClock {
  let clock = clocks.get(timezone);
  if (!clock) clocks.set(timezone, (clock = new ZoneClock(timezone)));
  return clock;
}
