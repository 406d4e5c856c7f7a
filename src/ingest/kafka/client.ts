import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import kafkajs, { type Consumer, type Kafka, type KafkaMessage, type Producer } from 'kafkajs';
import type { KafkaConfig } from '../../config.js';
import { InputError, messageOf, UnavailableError } from '../../errors.js';
import { log } from '../../log.js';
import { fromLz4, fromSnappy, fromZstd } from './compression.js';
import { ConsumerHealth } from './consumer-health.js';
import { LagReader, type PartitionLag } from './lag-reader.js';

/** How long a dead consumer keeps its partitions. */
const SESSION_TIMEOUT_MS = 10_000;
const HEARTBEAT_MS = 2000;
const RECONNECT_MS = 2000;
const LAG_REQUEST_TIMEOUT_MS = 4000;

// KafkaJS itself decompresses only gzip, so the other codecs are registered here.
Object.assign(kafkajs.CompressionCodecs, {
  [kafkajs.CompressionTypes.Snappy]: () => ({ decompress: fromSnappy }),
  [kafkajs.CompressionTypes.LZ4]: () => ({ decompress: fromLz4 }),
  [kafkajs.CompressionTypes.ZSTD]: () => ({ decompress: fromZstd }),
});

export interface KafkaRecord {
  topic: string;
  partition: number;
  offset: string;
  /** Undefined if the record has no time. */
  time: Date | undefined;
  /** Null for a tombstone. */
  value: Buffer | null;
  header(name: string): string | undefined;
}

export interface OutgoingRecord {
  key: string | null;
  value: string;
  headers: Record<string, string>;
}

/** Wraps KafkaJS with what the server needs: producing, consuming with automatic restarts, and reading lag. */
export class KafkaClient {
  readonly health = new ConsumerHealth(SESSION_TIMEOUT_MS);
  private readonly kafka: Kafka;
  private readonly topics: string[];
  private readonly lagReader: LagReader;
  private readonly producer: Producer;
  private producerConnection: Promise<void> | undefined;
  private consumer: Consumer | undefined;
  private starting: Promise<void> | undefined;
  private restart: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly config: KafkaConfig) {
    const options: kafkajs.KafkaConfig = {
      clientId: 'comeback',
      brokers: config.brokers,
      ssl: tlsOptions(config.tls),
      sasl: config.sasl as kafkajs.SASLOptions | undefined,
      connectionTimeout: 5000,
      requestTimeout: 30_000,
      retry: { retries: 3 },
      // Every failure that matters is thrown, or ends the consumer, and is reported once below.
      logLevel: kafkajs.logLevel.NOTHING,
    };
    this.kafka = new kafkajs.Kafka(options);
    this.topics = [...config.topics.keys(), ...(config.trackingTopic ? [config.trackingTopic] : [])];
    const lagOptions = { ...options, requestTimeout: LAG_REQUEST_TIMEOUT_MS, retry: { retries: 1 } };
    this.lagReader = new LagReader(new kafkajs.Kafka(lagOptions), config.groupId, this.topics);
    this.producer = this.kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  }

  /** Resolves when every in-sync replica has the records. */
  async produce(topic: string, records: OutgoingRecord[]): Promise<void> {
    try {
      await (this.producerConnection ??= this.producer.connect());
      await this.producer.send({ topic, acks: -1, timeout: 10_000, messages: records });
    } catch (cause) {
      this.producerConnection = undefined;
      log.warn(`Kafka did not take messages for ${topic}: ${messageOf(cause)}`);
      throw new UnavailableError("Kafka can't be reached. Try again shortly.", { cause });
    }
  }

  /**
   * Joins the consumer group, and passes each partition's records to `storeBatch` in order. Their offset is committed
   * only once `storeBatch` has resolved. After any failure the consumer rejoins, at the committed offsets.
   */
  consume(storeBatch: (records: KafkaRecord[]) => Promise<void>): void {
    const { health, topics } = this;
    const consumer = (this.consumer = this.kafka.consumer({
      groupId: this.config.groupId,
      sessionTimeout: SESSION_TIMEOUT_MS,
      heartbeatInterval: HEARTBEAT_MS,
      maxWaitTimeInMs: 500,
      retry: { retries: 3, restartOnFailure: () => Promise.resolve(false) },
    }));
    const startOver = (error: unknown): void => {
      if (this.isClosed || this.restart) return;
      health.crashed();
      log.warn(`The Kafka consumer will start again: ${messageOf(error)}`);
      this.restart = setTimeout(() => {
        this.restart = undefined;
        this.consume(storeBatch);
      }, RECONNECT_MS);
    };
    consumer.on(consumer.events.CRASH, ({ payload }) => {
      startOver(payload.error);
    });
    consumer.on(consumer.events.REBALANCING, () => {
      health.rebalancing();
    });
    consumer.on(consumer.events.GROUP_JOIN, () => {
      health.joined();
    });
    consumer.on(consumer.events.HEARTBEAT, () => {
      health.heartbeat();
    });
    const commit = (topic: string, partition: number, lastOffset: string): Promise<void> =>
      consumer.commitOffsets([{ topic, partition, offset: String(BigInt(lastOffset) + 1n) }]);
    // A batch of only transaction markers or aborted records never reaches `eachBatch`, and would count as lag for good.
    consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload }) => {
      if (payload.batchSize === 0)
        commit(payload.topic, payload.partition, payload.lastOffset).catch(() => undefined);
    });

    this.starting = (async () => {
      await consumer.connect();
      await consumer.subscribe({ topics, fromBeginning: true });
      await consumer.run({
        autoCommit: false,
        async eachBatch(fetched) {
          const { topic, partition, messages } = fetched.batch;
          // Heartbeats continue during the write, so that a slow or absent database doesn't cost the partitions.
          const heartbeatTimer = setInterval(
            () => void fetched.heartbeat().catch(() => undefined),
            HEARTBEAT_MS,
          );
          try {
            await health.timeBatch(
              storeBatch(messages.map((message) => recordOf(topic, partition, message))),
            );
          } finally {
            clearInterval(heartbeatTimer);
          }
          await commit(topic, partition, fetched.batch.lastOffset());
        },
      });
    })().catch(async (error: unknown) => {
      await consumer.disconnect().catch(() => undefined);
      startOver(error);
    });
  }

  /** Returns the whole group's lag, whichever server has each partition, or undefined if the brokers don't answer. */
  readLag(): Promise<PartitionLag[] | undefined> {
    return this.lagReader.read();
  }

  /** Waits for the batch under way, and leaves the group. */
  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.restart);
    await this.starting;
    await Promise.allSettled([
      this.consumer?.disconnect(),
      this.producer.disconnect(),
      this.lagReader.close(),
    ]);
  }
}

function recordOf(
  topic: string,
  partition: number,
  { offset, timestamp, value, headers }: KafkaMessage,
): KafkaRecord {
  const time = Number(timestamp) > 0 ? new Date(Number(timestamp)) : undefined;
  return { topic, partition, offset, time, value, header: (name) => headers?.[name]?.toString() };
}

function tlsOptions(files: KafkaConfig['tls']): ConnectionOptions | undefined {
  function read(path: string | undefined): Buffer | undefined {
    try {
      return path === undefined ? undefined : readFileSync(path);
    } catch (cause) {
      throw new InputError(`Can't read a file for Kafka's TLS: ${messageOf(cause)}`, { cause });
    }
  }
  return files && { ca: read(files.caFile), cert: read(files.certFile), key: read(files.keyFile) };
}
