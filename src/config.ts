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
    corsOrigins: settings.COMEBACK_CORS_ORIGINS.split(/[\s,]+/)
      .filter(Boolean)
      .map((origin) => origin.replace(/\/$/, '')),
    cacheBytes: settings.COMEBACK_CACHE_MB * 2 ** 20,
    statementTimeoutMs: settings.COMEBACK_STATEMENT_TIMEOUT_MS,
    logLevel: settings.COMEBACK_LOG_LEVEL,
  };
}
