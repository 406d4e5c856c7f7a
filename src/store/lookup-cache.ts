import sql from 'sql-template-tag';
import { Connection } from './connection.js';
import { query, type Db } from './database.js';
import { endpointAt } from './endpoint.js';

const CHANNEL = 'comeback_lookups';
/** The cache is cleared this often, in case a notification is lost or a row is edited by hand. */
const MAX_AGE_MS = 5000;
const MAX_ENTRIES = 10_000;

/**
 * Tells every server to clear its `LookupCache` when the transaction commits. Call it with any change to a game, an API key
 * or a champion (the version of a model that is served).
 */
export async function announceChange(db: Db): Promise<void> {
  await query(db, sql`SELECT pg_notify(${CHANNEL}, '')`);
}

/**
 * Caches the few small rows that every request needs, and is cleared by Postgres notifications from `announceChange`.
 * Nothing is cached while it has no connection that listens for them.
 */
export class LookupCache {
  private readonly entries = new Map<string, Promise<unknown>>();
  private listener: Connection | undefined;
  private isListening = false;
  private readonly timer = setInterval(() => {
    this.clear();
    // A failure is retried on the next tick. A certificate's file may be unreadable for a moment, as it is replaced.
    this.listen().catch(() => undefined);
  }, MAX_AGE_MS).unref();

  constructor(private readonly url: string) {}

  /** Returns the cached value, or else loads it. A missing row is not cached, so it is found as soon as it exists. */
  get<Value>(key: string, load: () => Promise<Value>): Promise<Value> {
    const known = this.entries.get(key) as Promise<Value> | undefined;
    if (known) return known;
    const loading = load();
    if (!this.isListening || this.entries.size >= MAX_ENTRIES) return loading;

    this.entries.set(key, loading);
    const forget = (): boolean => this.entries.delete(key);
    loading.then((value) => value ?? forget(), forget);
    return loading;
  }

  clear(): void {
    this.entries.clear();
  }

  /** Opens the connection that listens for notifications, unless there is one already. */
  async listen(): Promise<void> {
    if (this.listener) return;
    const { usesTls } = await endpointAt(this.url);
    const listener = (this.listener = new Connection({ connectionString: this.url, usesTls }));
    const dropListener = (): void => {
      if (this.listener !== listener) return;
      [this.listener, this.isListening] = [undefined, false];
      this.clear();
      void listener.end();
    };
    listener.on('error', dropListener).on('notification', () => {
      this.clear();
    });
    try {
      await listener.connect();
      await listener.withinTimeLimit(() => listener.query(`LISTEN ${CHANNEL}`));
      this.isListening = true;
    } catch {
      dropListener();
    }
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.listener?.end();
  }
}
