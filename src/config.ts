import { availableParallelism, homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { InputError } from './errors.js';

export const DEFAULT_MAX_EVENT_NAMES = 5000;

/** The settings of a process, as `readConfig` reads them from environment variables. */
export interface Config {
  /** The URL of an external Postgres. Without one, the embedded database runs in `dataDir`. */
  databaseUrl: string | undefined;
  dataDir: string;
  /** The folder of the Postgres binaries that run the embedded database. Without one, they are searched for. */
  postgresBin?: string | undefined;
  adminKey: string | undefined;
  port: number;
  /** Origins whose pages may call the API; `*` allows all. */
  corsOrigins: string[];
  /** The URL at which game clients reach the server. Without one, it is taken from each request's headers. */
  publicUrl: string | undefined;
  /** The memory limit of the player cache, which holds players' activity for retention and KPI reports. */
  cacheBytes: number;
  copy: CopyConfig;
  statementTimeoutMs: number;
  /** The requests per second allowed to an API key that has no limit of its own. Undefined means no limit. */
  rateLimit: number | undefined;
  /** The maximum number of distinct event names in one game. */
  maxEventNames: number;
  /** The most that one imported file may unpack to. If undefined, the limit depends on the file's size. */
  maxUnpackedBytes: number | undefined;
  logLevel: string;
  kafka?: KafkaConfig | undefined;
  polling: PollingConfig;
  s3: S3Config;
  /** The folder or bucket under which the API may write exports. */
  exportRoot: string | undefined;
  /** The private addresses and networks, such as `10.0.0.0/8`, to which webhooks may be sent. */
  webhookNetworks: string[];
}

/** The settings of the columnar copy: the DuckDB files in which a server mirrors raw rows for fast queries. */
export interface CopyConfig {
  isOn: boolean;
  /** The folder of the DuckDB files. Nothing else may be kept in it, because Comeback deletes what it finds there. */
  folder: string;
  memoryBytes: number;
  threads: number;
}

/** The settings that jobs read from the environment, so that secrets are never among a job's stored parameters. */
export type JobConfig = Pick<
  Config,
  'polling' | 's3' | 'webhookNetworks' | 'maxEventNames' | 'maxUnpackedBytes'
>;

export type SupercellApiName = 'brawlStars' | 'clashOfClans';

export interface SupercellApi {
  name: string;
  /** The prefix of this API's environment variables, such as `BRAWL_STARS_API`. */
  setting: string;
  url: string;
  /** The API key, or an empty string if none is set. */
  key: string;
}

export interface PollingConfig {
  apis: Record<SupercellApiName, SupercellApi>;
  /** The maximum number of requests per second that polling makes. */
  perSecond: number;
}

export interface S3Config {
  /** The URL of an S3-compatible service, or undefined for Amazon S3. */
  endpoint: string | undefined;
  region: string;
  credentials: { accessKeyId: string; secretAccessKey: string; sessionToken?: string } | undefined;
}

export interface KafkaConfig {
  brokers: string[];
  groupId: string;
  /** Each topic to consume, with the slug of its game. */
  topics: Map<string, string>;
  /** The topic to which tracking requests are published. If undefined, they are written straight to Postgres. */
  trackingTopic: string | undefined;
  /** Maps each field, such as `player`, to the key that holds it in a flat message, as `import --column` does. */
  columns: Record<string, string>;
  tls: { caFile?: string; certFile?: string; keyFile?: string } | undefined;
  sasl: { mechanism: string; username: string; password: string } | undefined;
}

const splitList = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

/** A schema for `name=value` pairs separated by commas. `example` is shown in the error message. */
function pairsSchema(example: string): z.ZodType<[string, string][]> {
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

// Secrets and URLs are validated here, because `fetch` would quote a bad header or URL in its error message.
const secret = z
  .string()
  .trim()
  .regex(/^[!-~]+$/, 'expected a key without spaces or line breaks');
const baseUrl = z
  .string()
  .refine(
    (text) => /^https?:\/\/[^@?#\s]+$/.test(text) && URL.canParse(text),
    'expected https://host/path, with no password or query',
  )
  .transform((url) => url.replace(/\/+$/, ''));

const network = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()]);

const environmentSchema = z.object({
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, 'expected postgres://user:password@host:5432/database')
    .optional(),
  COMEBACK_DATA_DIR: z.string().optional(),
  COMEBACK_POSTGRES_BIN: z.string().optional(),
  COMEBACK_ADMIN_KEY: z.string().regex(/^\S+$/, 'expected a key without spaces').optional(),
  PORT: z.coerce.number('expected a port number').int().min(0).max(65535).default(4000),
  COMEBACK_CORS_ORIGINS: z.string().default(''),
  COMEBACK_PUBLIC_URL: baseUrl.optional(),
  COMEBACK_CACHE_MB: z.coerce.number('expected a number of megabytes').min(0).default(400),
  COMEBACK_COPY: z.stringbool('expected on or off').default(true),
  COMEBACK_COPY_DIR: z.string().optional(),
  COMEBACK_COPY_MEMORY_MB: z.coerce.number('expected a number of megabytes').int().min(64).default(1024),
  COMEBACK_COPY_THREADS: z.coerce.number('expected a count').int().min(1).max(1024).optional(),
  COMEBACK_STATEMENT_TIMEOUT_MS: z.coerce.number('expected milliseconds').int().min(1).default(30_000),
  COMEBACK_RATE_LIMIT: z.coerce.number('expected requests a second').int().min(1).optional(),
  COMEBACK_MAX_EVENT_NAMES: z.coerce.number('expected a count').int().min(1).default(DEFAULT_MAX_EVENT_NAMES),
  COMEBACK_MAX_UNPACKED_GB: z.coerce.number('expected a number of gigabytes').positive().optional(),
  COMEBACK_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('warn'),
  KAFKA_BROKERS: z
    .string()
    .regex(/^\s*[^\s,/]+:\d+([\s,]+[^\s,/]+:\d+)*\s*$/, 'expected host:port,host:port')
    .optional(),
  KAFKA_GROUP_ID: z.string().default('comeback'),
  KAFKA_TOPICS: pairsSchema('topic=game'),
  KAFKA_TRACKING_TOPIC: z.string().optional(),
  KAFKA_COLUMNS: pairsSchema('player=Host'),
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
  BRAWL_STARS_API_KEY: secret.default(''),
  BRAWL_STARS_API_URL: baseUrl.default('https://api.brawlstars.com/v1'),
  CLASH_OF_CLANS_API_KEY: secret.default(''),
  CLASH_OF_CLANS_API_URL: baseUrl.default('https://api.clashofclans.com/v1'),
  COMEBACK_POLL_RATE: z.coerce.number('expected requests a second').int().min(1).max(1000).default(10),
  COMEBACK_EXPORT_ROOT: z.string().optional(),
  COMEBACK_WEBHOOK_ALLOWED_NETWORKS: z
    .string()
    .default('')
    .transform(splitList)
    .refine(
      (networks) => networks.every((text) => network.safeParse(text).success),
      'expected IP addresses or networks, such as 127.0.0.1,10.0.0.0/8',
    ),
  AWS_ENDPOINT_URL: baseUrl.optional(),
  AWS_REGION: secret.default('us-east-1'),
  AWS_ACCESS_KEY_ID: secret.optional(),
  AWS_SECRET_ACCESS_KEY: secret.optional(),
  AWS_SESSION_TOKEN: secret.optional(),
});

/** Reads the settings from the environment. An empty variable counts as unset. */
export function readConfig(env: NodeJS.ProcessEnv = process.env): Config {
  const result = environmentSchema.safeParse(
    Object.fromEntries(Object.entries(env).filter(([, value]) => value)),
  );
  if (!result.success) {
    const problems = result.error.issues.map((issue) => `${issue.path.join('.')}: ${issue.message}`);
    throw new InputError(`Check the setting ${problems.join('; ')}.`);
  }
  const settings = result.data;
  const dataDir = resolve(settings.COMEBACK_DATA_DIR ?? join(homedir(), '.comeback'));
  return {
    databaseUrl: settings.DATABASE_URL,
    dataDir,
    postgresBin: settings.COMEBACK_POSTGRES_BIN && resolve(settings.COMEBACK_POSTGRES_BIN),
    adminKey: settings.COMEBACK_ADMIN_KEY,
    port: settings.PORT,
    corsOrigins: splitList(settings.COMEBACK_CORS_ORIGINS).map((origin) => origin.replace(/\/$/, '')),
    publicUrl: settings.COMEBACK_PUBLIC_URL,
    cacheBytes: settings.COMEBACK_CACHE_MB * 2 ** 20,
    copy: {
      isOn: settings.COMEBACK_COPY,
      folder: resolve(settings.COMEBACK_COPY_DIR ?? dataDir, 'columnar-copy'),
      memoryBytes: settings.COMEBACK_COPY_MEMORY_MB * 2 ** 20,
      threads: settings.COMEBACK_COPY_THREADS ?? availableParallelism(),
    },
    statementTimeoutMs: settings.COMEBACK_STATEMENT_TIMEOUT_MS,
    rateLimit: settings.COMEBACK_RATE_LIMIT,
    maxEventNames: settings.COMEBACK_MAX_EVENT_NAMES,
    maxUnpackedBytes: settings.COMEBACK_MAX_UNPACKED_GB && settings.COMEBACK_MAX_UNPACKED_GB * 2 ** 30,
    logLevel: settings.COMEBACK_LOG_LEVEL,
    kafka: kafkaConfig(settings),
    polling: pollingConfig(settings),
    s3: s3Config(settings),
    exportRoot: settings.COMEBACK_EXPORT_ROOT,
    webhookNetworks: settings.COMEBACK_WEBHOOK_ALLOWED_NETWORKS,
  };
}

type Settings = z.output<typeof environmentSchema>;

function pollingConfig(settings: Settings): PollingConfig {
  const api = (name: string, setting: 'BRAWL_STARS_API' | 'CLASH_OF_CLANS_API'): SupercellApi => ({
    name,
    setting,
    url: settings[`${setting}_URL`],
    key: settings[`${setting}_KEY`],
  });
  return {
    apis: {
      brawlStars: api('Brawl Stars', 'BRAWL_STARS_API'),
      clashOfClans: api('Clash of Clans', 'CLASH_OF_CLANS_API'),
    },
    perSecond: settings.COMEBACK_POLL_RATE,
  };
}

function s3Config(settings: Settings): S3Config {
  const {
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_SESSION_TOKEN: sessionToken,
  } = settings;
  return {
    endpoint: settings.AWS_ENDPOINT_URL,
    region: settings.AWS_REGION,
    credentials: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined,
  };
}

function kafkaConfig(settings: Settings): KafkaConfig | undefined {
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
    brokers: splitList(brokers),
    groupId: settings.KAFKA_GROUP_ID,
    topics,
    trackingTopic,
    columns: Object.fromEntries(settings.KAFKA_COLUMNS),
    tls: (settings.KAFKA_TLS ?? caFile ?? certFile) ? { caFile, certFile, keyFile } : undefined,
    sasl: username && password ? { mechanism, username, password } : undefined,
  };
}
