import type { KafkaConfig } from '../config.js';
import type { Db } from '../store/database.js';
import { KafkaClient } from './kafka/client.js';
import { consumeTopics } from './kafka/consumer.js';
import { relayTo } from './kafka/relay.js';
import { GroupCommit } from './tracking/group-commit.js';
import { Tracker } from './tracking/tracker.js';

export interface LiveSources {
  tracker: Tracker;
  stop(): Promise<void>;
}

/** Makes the server's tracker, and starts its Kafka consumer if it has one. */
export async function startLiveSources(db: Db, kafka: KafkaConfig | undefined): Promise<LiveSources> {
  const direct = new GroupCommit(db).store;
  if (!kafka) return { tracker: new Tracker(direct), stop: () => Promise.resolve() };

  const client = new KafkaClient(kafka);
  const stopping = new AbortController();
  await consumeTopics(db, client, kafka, stopping.signal);
  return {
    tracker: new Tracker(kafka.trackingTopic ? relayTo(client, kafka.trackingTopic) : direct),
    stop() {
      stopping.abort();
      return client.close();
    },
  };
}
