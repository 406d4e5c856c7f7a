import type { KafkaConfig } from '../../config.js';
import { storableJson } from '../../store/write/copy-text.js';
import { isRejection, rejection, type Delivery } from '../tracking/message.js';
import { asSegmentMessage } from '../tracking/segment.js';
import { TRACKING_SOURCE, type Sink } from '../tracking/tracker.js';
import type { KafkaClient, KafkaRecord, OutgoingRecord } from './client.js';

/*
 * The tracking API can relay messages through a Kafka topic instead of writing them to Postgres. A message is validated
 * and given its id and time before it is produced, so it is stored the same however late or often it is consumed.
 */

const GAME_HEADER = 'comeback-game-id';
const REASON_HEADER = 'comeback-rejected';

/** Well under the megabyte that a broker takes at once by default, even at three bytes to a character. */
const CHARS_PER_SEND = 250_000;

/** Returns a sink that produces each message and rejection to the tracking topic, with its game's id in a header. */
export function relayTo(client: KafkaClient, topic: NonNullable<KafkaConfig['trackingTopic']>): Sink {
  return async (gameId, delivery) => {
    const headers = { [GAME_HEADER]: String(gameId) };
    let records: OutgoingRecord[] = [];
    let chars = 0;
    for (const item of delivery) {
      const record = isRejection(item)
        ? { key: null, value: item.content, headers: { ...headers, [REASON_HEADER]: item.reason } }
        : { key: item.userId ?? item.anonymousId, value: storableJson(asSegmentMessage(item)), headers };
      records.push(record);
      if ((chars += record.value.length + 200) < CHARS_PER_SEND) continue;
      await client.produce(topic, records);
      [records, chars] = [[], 0];
    }
    if (records.length > 0) await client.produce(topic, records);
    return delivery;
  };
}

/** Returns the game id in a relayed record's header, or undefined if it has no valid one. */
export function relayedGameId(record: KafkaRecord): number | undefined {
  const id = record.header(GAME_HEADER) ?? '';
  return /^\d{1,9}$/.test(id) ? Number(id) : undefined;
}

/** The rejection that a record carries, if it is one. */
export function relayedRejection(record: KafkaRecord): Delivery | undefined {
  const reason = record.header(REASON_HEADER);
  if (reason === undefined) return undefined;
  return [rejection({ source: TRACKING_SOURCE, line: null }, reason, record.value?.toString() ?? '')];
}
