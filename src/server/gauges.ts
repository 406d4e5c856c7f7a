import { setTimeout as sleep } from 'node:timers/promises';
import { Counter, Gauge, Registry } from 'prom-client';
import type { KafkaClient } from '../ingest/kafka/client.js';
import { CONSUMER_STATES } from '../ingest/kafka/consumer-health.js';
import type { ColumnarCopy } from '../store/copy/columnar-copy.js';
import { COPY_STATES } from '../store/copy/game-copy.js';
import type { Db } from '../store/database.js';
import { explainError } from '../store/explain-error.js';
import { listGames } from '../store/games.js';
import { readJobHealth } from '../store/jobs.js';
import { readScheduleHealth } from '../store/schedules.js';
import { readRefreshLags } from '../store/summaries/changes.js';

/** How long a scrape waits for Postgres and Kafka. Prometheus gives up after 10 seconds by default. */
const DEADLINE_MS = 5000;

export interface GaugeSources {
  db: Db;
  copy: ColumnarCopy;
  kafka: KafkaClient | undefined;
}

/**
 * Collects the Prometheus metrics that are read afresh for each scrape. If Postgres or Kafka doesn't answer, only the
 * metrics that come from it are left out.
 */
export async function readGauges({ db, copy, kafka }: GaugeSources): Promise<Registry[]> {
  const [fromDatabase, fromKafka] = await Promise.all([
    withDeadline(Promise.all([databaseMetrics(db), copyMetrics(db, copy)])).catch((error: unknown) => {
      if (!explainError(error)) throw error;
      return undefined;
    }),
    kafka ? kafkaMetrics(kafka) : new Registry(),
  ]);
  const registry = new Registry();
  gaugeFactory(registry)('database_up', '1 if Postgres answered for this scrape, and otherwise 0.').set(
    Number(fromDatabase !== undefined),
  );
  const reports = new Counter({
    name: 'comeback_reads_total',
    help: 'Reports that read raw rows: from the columnar copy, from Postgres because no copy was ready, or from Postgres because the copy declined the query.',
    labelNames: ['from'],
    registers: [registry],
  });
  for (const [from, count] of Object.entries(copy.counts)) reports.inc({ from }, count);
  return [registry, ...(fromDatabase ?? []), fromKafka];
}

/** Reads metrics of jobs, schedules and refresh lag. They cover worker processes too, and every server agrees. */
async function databaseMetrics(db: Db): Promise<Registry> {
  const registry = new Registry();
  const gauge = gaugeFactory(registry);
  const jobs = gauge(
    'jobs',
    'Jobs that are queued or running, and those that failed in the last hour.',
    'name',
    'status',
  );
  const waiting = gauge('job_wait_seconds', 'How long the oldest queued job has waited.', 'name');
  for (const { name, status, count, oldestSeconds } of await readJobHealth(db)) {
    jobs.set({ name, status }, count);
    if (status === 'QUEUED') waiting.set({ name }, oldestSeconds);
  }

  const overdue = gauge(
    'schedule_overdue_seconds',
    'How long a scheduled job has been due without being queued, or 0.',
    'game',
    'name',
  );
  const failed = gauge(
    'schedule_failed',
    '1 if the latest finished run of a scheduled job failed, and otherwise 0.',
    'game',
    'name',
  );
  for (const { slug: game, job: name, overdueSeconds, hasFailed } of await readScheduleHealth(db)) {
    overdue.set({ game, name }, overdueSeconds);
    failed.set({ game, name }, Number(hasFailed));
  }

  const lag = gauge(
    'refresh_lag_seconds',
    "The age of a game's oldest change that is waiting for a refresh, or 0 if none is.",
    'game',
  );
  for (const { slug, seconds } of await readRefreshLags(db)) lag.set({ game: slug }, seconds);
  return registry;
}

/** Reads the state, size and lag of this server's columnar copy (a DuckDB file) of each game. */
async function copyMetrics(db: Db, copy: ColumnarCopy): Promise<Registry> {
  const registry = new Registry();
  const gauge = gaugeFactory(registry);
  const states = gauge(
    'copy_state',
    "1 for the state that a game's columnar copy is in, and 0 for the others.",
    'game',
    'state',
  );
  const sizes = gauge('copy_bytes', "The size of a game's columnar copy on disk.", 'game');
  const lags = gauge(
    'copy_lag_seconds',
    "The age of the oldest write that a game's columnar copy has yet to apply.",
    'game',
  );
  for (const { id, slug: game } of await listGames(db)) {
    const status = await copy.status(id);
    for (const state of COPY_STATES) states.set({ game, state }, Number(state === status.state));
    sizes.set({ game }, status.bytes);
    if (status.lagSeconds !== null) lags.set({ game }, status.lagSeconds);
  }
  return registry;
}

/** Reads Kafka metrics: the state of this server's consumer, and the lag of the whole consumer group. */
async function kafkaMetrics(kafka: KafkaClient): Promise<Registry> {
  const registry = new Registry();
  const gauge = gaugeFactory(registry);
  const partitions = await withDeadline(kafka.readLag());
  gauge('kafka_up', '1 if the brokers gave their offsets for this scrape, and otherwise 0.').set(
    Number(partitions !== undefined),
  );
  const lags = gauge(
    'kafka_lag_records',
    'The records of a partition that the consumer group has yet to commit.',
    'topic',
    'partition',
  );
  const ends = gauge(
    'kafka_end_offset',
    "The offset that a partition's next record will get.",
    'topic',
    'partition',
  );
  for (const { topic, partition, lag, endOffset } of partitions ?? []) {
    lags.set({ topic, partition }, lag);
    ends.set({ topic, partition }, endOffset);
  }

  const { state: current, crashes } = kafka.health;
  const states = gauge(
    'kafka_consumer_state',
    '1 for the state that the Kafka consumer is in, and 0 for the others.',
    'state',
  );
  for (const state of CONSUMER_STATES) states.set({ state }, Number(state === current));
  new Counter({
    name: 'comeback_kafka_consumer_crashes_total',
    help: 'Failures that made the Kafka consumer start again. The log has each.',
    registers: [registry],
  }).inc(crashes);
  return registry;
}

/** Returns a function that creates a gauge in `registry`, with `comeback_` before its name. */
function gaugeFactory(registry: Registry): (name: string, help: string, ...labelNames: string[]) => Gauge {
  return (name, help, ...labelNames) =>
    new Gauge({ name: `comeback_${name}`, help, labelNames, registers: [registry] });
}

/** Resolves to the promise's result, or to undefined if that takes longer than `DEADLINE_MS`. */
function withDeadline<Result>(promise: Promise<Result>): Promise<Result | undefined> {
  return Promise.race([promise, sleep(DEADLINE_MS, undefined, { ref: false })]);
}
