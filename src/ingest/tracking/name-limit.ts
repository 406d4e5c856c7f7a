import type { Db } from '../../store/database.js';
import { EventNames } from '../event-names.js';
import { isRejection, type Delivery } from './message.js';
import { rejectMessage } from './segment.js';
import type { Sink } from './tracker.js';

/** Hands deliveries on, with a rejection for each event whose name its game has no room for. Known names cost no statement. */
export function withNameLimit(db: Db, limit: number, sink: Sink): Sink {
  const games = new Map<number, EventNames>();

  return async (gameId, delivery) => {
    const names = games.get(gameId) ?? new EventNames(limit);
    games.set(gameId, names);
    if (delivery.every((item) => isRejection(item) || !item.event || names.knows(item.event.name)))
      return sink(gameId, delivery);

    await names.catchUp(db, gameId);
    const screened: Delivery = delivery.map((item) =>
      isRejection(item) || !item.event || names.admit(item.event.name)
        ? item
        : rejectMessage(item, names.reasonAgainst(item.event.name)),
    );
    return sink(gameId, screened);
  };
}
