import type { Db } from '../../store/database.js';
import { EventNames } from '../event-names.js';
import { isRejection, type Delivery } from './message.js';
import { rejectMessage } from './segment.js';
import type { Sink } from './tracker.js';

/**
 * Wraps a sink so that it rejects each event whose name would exceed its game's limit of distinct event names. A
 * delivery with only known names needs no extra query.
 */
export function withNameLimit(db: Db, limit: number, sink: Sink): Sink {
  const games = new Map<number, EventNames>();

  return async (gameId, delivery) => {
    const names = games.get(gameId) ?? new EventNames(limit);
    games.set(gameId, names);
    if (delivery.every((item) => isRejection(item) || !item.event || names.knows(item.event.name)))
      return sink(gameId, delivery);

    await names.loadStoredNames(db, gameId);
    const screened: Delivery = delivery.map((item) =>
      isRejection(item) || !item.event || names.admit(item.event.name)
        ? item
        : rejectMessage(item, names.rejectionReason(item.event.name)),
    );
    return sink(gameId, screened);
  };
}
