import { spawn, spawnSync } from 'node:child_process';
import kafkajs from 'kafkajs';
import { eventually } from './eventually.js';

/** Kafka is tested against the mock cluster inside kcat. Without kcat those tests are skipped, except in CI. */
export const describeWithKafka =
  spawnSync('kcat', ['-V']).error && !process.env.TEST_EVERYTHING ? describe.skip : describe;

export function useKafka() {
  let cluster, producer, admin;
  let topics = 0;
  const kafka = {
    broker: '',
    /** Sends the cluster's process a signal. */
    signal: (name) => cluster.kill(name),
    newTopic: () => `topic${++topics}`,
    /** A record that is not text or bytes goes as JSON. */
    produce: (topic, ...records) =>
      producer.send({
        topic,
        messages: records.map(({ value, ...record }) => ({
          partition: 0,
          ...record,
          value:
            value === null || typeof value === 'string' || Buffer.isBuffer(value)
              ? value
              : JSON.stringify(value),
        })),
      }),
    /** The sum of a group's committed offsets. */
    async committed(groupId, topic) {
      const [{ partitions }] = await admin.fetchOffsets({ groupId, topics: [topic] });
      return partitions.reduce((sum, { offset }) => sum + Math.max(0, Number(offset)), 0);
    },
  };
  beforeAll(async () => {
    cluster = spawn('kcat', [
      '-P',
      '-t',
      'keepalive',
      '-X',
      'bootstrap.servers=',
      '-X',
      'test.mock.num.brokers=1',
    ]);
    let output = '';
    cluster.stderr.on('data', (text) => (output += text));
    [kafka.broker] = await eventually(() => /127\.0\.0\.1:\d+/.exec(output));
    const client = new kafkajs.Kafka({ brokers: [kafka.broker], logLevel: kafkajs.logLevel.NOTHING });
    [producer, admin] = [
      client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner }),
      client.admin(),
    ];
    await Promise.all([producer.connect(), admin.connect()]);
  });
  afterAll(async () => {
    await Promise.all([producer?.disconnect(), admin?.disconnect()]);
    cluster.kill('SIGKILL');
  });
  return kafka;
}
