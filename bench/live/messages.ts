import { randomUUID } from 'node:crypto';
import { Random } from '../../src/analytics/random.js';
import type { TrafficEvent } from '../raw-questions/traffic.js';
import { FIRST_DAY, LiveGame } from './game.js';

const MESSAGES_PER_SIGN_IN = 100;
const EVENTS_BEFORE_SIGN_IN = 10;
/** A device signs in this many sign-ins after it played, by when its events are stored and have to be moved. */
const SIGN_IN_DELAY = 50;

/**
 * The live game's first day of play, over and over. In order, a whole session passes in a second or two. Shuffled, each
 * player sends an event now and then, as in a game that is large enough to send this many.
 */
export function liveEvents(dailyPlayers: number, order: 'in order' | 'shuffled'): () => TrafficEvent {
  const day = new LiveGame({ dailyPlayers }).play(FIRST_DAY);
  const random = new Random(2);
  let sent = 0;
  return () => {
    const index = order === 'shuffled' ? random.below(day.length) : sent++ % day.length;
    const { player, name, properties } = day[index]!;
    return { userId: player, event: name, properties };
  };
}

/** Makes one message in a hundred a sign-in, of a new device that has sent ten events under its anonymous id. */
export function withSignIns(next: () => TrafficEvent): () => object {
  const devices: string[] = [];
  let sent = 0;
  return () => {
    const index = sent++ % MESSAGES_PER_SIGN_IN;
    const { userId, ...event } = next();
    if (index === 0) devices.push(randomUUID());
    if (index < EVENTS_BEFORE_SIGN_IN) return { anonymousId: devices.at(-1), ...event };
    if (index > EVENTS_BEFORE_SIGN_IN || devices.length <= SIGN_IN_DELAY) return { userId, ...event };
    return { type: 'identify', userId, anonymousId: devices.shift() };
  };
}
