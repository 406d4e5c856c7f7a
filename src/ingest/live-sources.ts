import type { Config } from '../config.js';
import type { Db } from '../store/database.js';
import { KafkaClient } from './kafka/client.js';
import { consumeTopics } from './kafka/consumer.js';
import { relayTo } from './kafka/relay.js';
import { GroupCommit } from './tracking/group-commit.js';
import { withNameLimit } from './tracking/name-limit.js';
import { storeDelivery } from './tracking/store-delivery.js';
import { Tracker } from './tracking/tracker.js';

/** The sources from which a running server receives events: the tracking API, and Kafka if it is configured. */
export interface LiveSources {
  tracker: Tracker;
  kafka?: KafkaClient;
  stop(): Promise<void>;
}

/** Makes the server's tracker, and starts its Kafka consumer if it has one. */
export async function startLiveSources(
  db: Db,
  { kafka, maxEventNames }: Pick<Config, 'kafka' | 'maxEventNames'>,
): Promise<LiveSources> {
  const store = withNameLimit(db, maxEventNames, (gameId, delivery) => storeDelivery(db, gameId, delivery));
  const direct = new GroupCommit(store).store;
  if (!kafka) return { tracker: new Tracker(direct), stop: () => Promise.resolve() };

  const client = new KafkaClient(kafka);
  const stopping = new AbortController();
  await consumeTopics(db, store, client, kafka, stopping.signal);
  return {
    tracker: new Tracker(kafka.trackingTopic ? relayTo(client, kafka.trackingTopic) : direct),
    kafka: client,
    stop() {
      stopping.abort();
      return client.close();
    },
  };
}
