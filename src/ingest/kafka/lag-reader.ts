import type { Admin, Kafka } from 'kafkajs';
import { messageOf } from '../../errors.js';
import { log } from '../../log.js';

export interface PartitionLag {
  topic: string;
  partition: number;
  /** The offset that the partition's next record will get. */
  endOffset: number;
  /** The number of offsets that the partition still holds and the consumer group has not committed. */
  lag: number;
}

/** Reads a Kafka consumer group's lag. It has its own connections, so it works whatever the consumer is doing. */
export class LagReader {
  private admin: Admin | undefined;
  private pendingRead: Promise<PartitionLag[] | undefined> | undefined;

  constructor(
    private readonly kafka: Kafka,
    private readonly groupId: string,
    private readonly topics: string[],
  ) {}

  /** Returns each partition's lag, or undefined if the brokers don't answer. Concurrent callers share one request. */
  read(): Promise<PartitionLag[] | undefined> {
    return (this.pendingRead ??= this.fetchLag()
      .catch(async (error: unknown) => {
        log.warn(`Kafka's offsets could not be read: ${messageOf(error)}`);
        // Disconnecting makes the next read look up the partitions' leaders again.
        await this.disconnect();
        return undefined;
      })
      .finally(() => {
        this.pendingRead = undefined;
      }));
  }

  async close(): Promise<void> {
    await this.pendingRead;
    await this.disconnect();
  }

  private async fetchLag(): Promise<PartitionLag[]> {
    const admin = (this.admin ??= this.kafka.admin());
    await admin.connect();
    const lags: PartitionLag[] = [];
    // Commits are read first, so that none is newer than its partition's end.
    const commits = await admin.fetchOffsets({ groupId: this.groupId, topics: this.topics });
    for (const { topic, partitions } of commits) {
      const committed = new Map(partitions.map(({ partition, offset }) => [partition, Number(offset)]));
      for (const { partition, low, high } of await admin.fetchTopicOffsets(topic)) {
        const [start, endOffset, offset] = [Number(low), Number(high), committed.get(partition) ?? -1];
        // A group with no commit, or one that is out of range, starts at the beginning.
        const position = offset >= start && offset <= endOffset ? offset : start;
        lags.push({ topic, partition, endOffset, lag: endOffset - position });
      }
    }
    return lags;
  }

  private async disconnect(): Promise<void> {
    await this.admin?.disconnect().catch(() => undefined);
    this.admin = undefined;
  }
}
