import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { InputError } from './errors.js';

export interface Config {
  /** An outside Postgres. Without one, the embedded database runs in `dataDir`. */
  databaseUrl: string | undefined;
  dataDir: string;
  adminKey: string | undefined;
  port: number;
  /** Origins whose pages may call the API; `*` allows all. */
  corsOrigins: string[];
  /** The memory that the server may spend on its copy of players' activity. */
  cacheBytes: number;
  statementTimeoutMs: number;
  logLevel: string;
  kafka?: KafkaConfig | undefined;
}

export interface KafkaConfig {
  brokers: string[];
  groupId: string;
  /** Each topic to consume, with the slug of its game. */
  topics: Map<string, string>;
  /** The topic that tracking goes through, if any. */
  trackingTopic: string | undefined;
  /** Which key of a flat message holds each field, like `--column`. */
  columns: Record<string, string>;
  tls: { caFile?: string; certFile?: string; keyFile?: string } | undefined;
  sasl: { mechanism: string; username: string; password: string } | undefined;
}

const list = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

function pairs(example: string): z.ZodType<[string, string][]> {
  return z
    .string()
    .regex(/^[^=,]+=[^,]*(,[^=,]+=[^,]*)*$/, `expected pairs such as ${example}`)
    .transform((text) =>
      text
        .split(',')
        .map((pair): [string, string] => [pair.split('=', 1)[0]!.trim(), pair.replace(/^.*?=/, '').trim()]),
    )
    .default([]);
}

const environment = z.object({
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, 'expected postgres://user:password@host:5432/database')
    .optional(),
  COMEBACK_DATA_DIR: z.string().optional(),
  COMEBACK_ADMIN_KEY: z.string().regex(/^\S+$/, 'expected a key without spaces').optional(),
  PORT: z.coerce.number('expected a port number').int().min(0).max(65535).default(4000),
  COMEBACK_CORS_ORIGINS: z.string().default(''),
  COMEBACK_CACHE_MB: z.coerce.number('expected a number of megabytes').min(0).default(400),
  COMEBACK_STATEMENT_TIMEOUT_MS: z.coerce.number('expected milliseconds').int().min(1).default(30_000),
  COMEBACK_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('warn'),
  KAFKA_BROKERS: z
    .string()
    .regex(/^\s*[^\s,/]+:\d+([\s,]+[^\s,/]+:\d+)*\s*$/, 'expected host:port,host:port')
    .optional(),
  KAFKA_GROUP_ID: z.string().default('comeback'),
  KAFKA_TOPICS: pairs('topic=game'),
  KAFKA_TRACKING_TOPIC: z.string().optional(),
  KAFKA_COLUMNS: pairs('player=Host'),
  KAFKA_TLS: z.stringbool().optional(),
  KAFKA_TLS_CA_FILE: z.string().optional(),
  KAFKA_TLS_CERT_FILE: z.string().optional(),
  KAFKA_TLS_KEY_FILE: z.string().optional(),
  KAFKA_SASL_MECHANISM: z
    .string()
    .toLowerCase()
    .pipe(z.enum(['plain', 'scram-sha-256', 'scram-sha-512']))
    .default('plain'),
  KAFKA_SASL_USERNAME: z.string().optional(),
  KAFKA_SASL_PASSWORD: z.string().optional(),
});

/** Reads the settings from the environment. An empty variable counts as unset. */
export function readConfig(env: NodeJS.ProcessEnv = process.env): Config {
  const result = environment.safeParse(Object.fromEntries(Object.entries(env).filter(([, value]) => value)));
  if (!result.success) {
    const faults = result.error.issues.map((issue) => `${issue.path.join('.')}: ${issue.message}`);
    throw new InputError(`Check the setting ${faults.join('; ')}.`);
  }
  const settings = result.data;
  return {
    databaseUrl: settings.DATABASE_URL,
    dataDir: resolve(settings.COMEBACK_DATA_DIR ?? join(homedir(), '.comeback')),
    adminKey: settings.COMEBACK_ADMIN_KEY,
    port: settings.PORT,
    corsOrigins: list(settings.COMEBACK_CORS_ORIGINS).map((origin) => origin.replace(/\/$/, '')),
    cacheBytes: settings.COMEBACK_CACHE_MB * 2 ** 20,
    statementTimeoutMs: settings.COMEBACK_STATEMENT_TIMEOUT_MS,
    logLevel: settings.COMEBACK_LOG_LEVEL,
    kafka: kafkaConfig(settings),
  };
}

function kafkaConfig(settings: z.output<typeof environment>): KafkaConfig | undefined {
  const { KAFKA_BROKERS: brokers, KAFKA_TRACKING_TOPIC: trackingTopic } = settings;
  const topics = new Map(settings.KAFKA_TOPICS);
  const hasTopics = topics.size > 0 || trackingTopic !== undefined;
  if (brokers === undefined && !hasTopics) return undefined;
  if (brokers === undefined || !hasTopics)
    throw new InputError(
      'Set KAFKA_BROKERS together with KAFKA_TOPICS (such as topic=game) or KAFKA_TRACKING_TOPIC.',
    );
  if (trackingTopic !== undefined && topics.has(trackingTopic))
    throw new InputError(
      'KAFKA_TRACKING_TOPIC is consumed anyway, for all games. Take it out of KAFKA_TOPICS.',
    );

  const {
    KAFKA_SASL_MECHANISM: mechanism,
    KAFKA_SASL_USERNAME: username,
    KAFKA_SASL_PASSWORD: password,
  } = settings;
  if ((username === undefined) !== (password === undefined))
    throw new InputError('Set both KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD, or neither.');
  const { KAFKA_TLS_CA_FILE: caFile, KAFKA_TLS_CERT_FILE: certFile, KAFKA_TLS_KEY_FILE: keyFile } = settings;
  return {
    brokers: list(brokers),
    groupId: settings.KAFKA_GROUP_ID,
    topics,
    trackingTopic,
    columns: Object.fromEntries(settings.KAFKA_COLUMNS),
    tls: (settings.KAFKA_TLS ?? caFile ?? certFile) ? { caFile, certFile, keyFile } : undefined,
    sasl: username && password ? { mechanism, username, password } : undefined,
  };
}
