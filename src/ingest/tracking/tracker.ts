import type { Game } from '../../entities/game.js';
import type { Json } from '../../entities/json.js';
import { LimitError, OverloadedError } from '../../errors.js';
import { ZoneClock } from '../values/zone-clock.js';
import { isRejection, type Delivery } from './message.js';
import { readSegmentMessage, type Envelope } from './segment.js';

const MAX_BATCH = 2500;
/** The limit on messages waiting to be stored, a second or two of work. Beyond it, senders must retry later. */
const MAX_PENDING_MESSAGES = 50_000;

export const TRACKING_SOURCE = 'tracking';

/** The reply to a sender: how many messages were accepted, and each rejected one's index in the batch and reason. */
export interface Receipt {
  /** Includes duplicates and erased players' messages, since there is no point in sending them again. */
  accepted: number;
  rejected: { index: number; reason: string }[];
}

/** Durably stores a batch of messages, in Postgres or in Kafka, and returns each item or its rejection, in order. */
export type Sink = (gameId: number, delivery: Delivery) => Promise<Delivery>;

/** Validates messages of Segment's tracking protocol that arrive by HTTP or GraphQL, and passes them to a sink. */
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
      clock: ZoneClock.named(game.timezone)!,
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
