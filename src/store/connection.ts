import type { TLSSocket } from 'node:tls';
import pg from 'pg';
import { TlsSettings } from './tls.js';

export const CONNECT_TIMEOUT_MS = 15_000;

export interface ConnectionOptions extends Pick<pg.ClientConfig, 'application_name' | 'types'> {
  connectionString: string;
  usesTls: boolean;
  /** The session's run-time parameters. They are set after login, since PgBouncer refuses them at startup. */
  settings?: Record<string, string | number | undefined>;
}

/** The parts of node-postgres's protocol layer that its types leave out. */
interface Protocol {
  startup(): void;
  cancel(processId: number, secretKey: number): void;
}

/** A connection to Postgres, pooled or not. It adds libpq's TLS options, session settings, a time limit and cancelling. */
export class Connection extends pg.Client {
  /** A cancel request names its session by `processID` and `secretKey`. A pooler invents both, in place of the backend's. */
  declare readonly processID: number;
  declare private readonly secretKey: number;
  declare private readonly readyForQuery: boolean;
  private readonly tls: TlsSettings;

  constructor(private readonly options: ConnectionOptions) {
    const tls = new TlsSettings(options.connectionString);
    super({
      ...tls.clientConfig(options.usesTls),
      application_name: options.application_name,
      types: options.types,
    });
    this.tls = tls;
    // A lost connection also fails its statements, which report it. Without a listener, this event would crash the process.
    this.on('error', () => undefined);
  }

  /** Logs in and applies the settings. A pool calls it with a callback. */
  override connect(): Promise<this>;
  override connect(callback: (error: Error) => void): void;
  override connect(callback?: (error: Error) => void): Promise<this> | undefined {
    const opening = this.withinTimeLimit(() => this.open());
    if (!callback) return opening;
    opening.then(() => {
      (callback as () => void)();
    }, callback);
    return undefined;
  }

  /**
   * Runs `work`, and closes the connection if it fails or takes longer than `CONNECT_TIMEOUT_MS`. The login is not the only
   * step that needs a limit: a full pooler accepts a login, and leaves the first statement waiting.
   */
  async withinTimeLimit<Result>(work: () => Promise<Result>): Promise<Result> {
    const timer = setTimeout(() => {
      const message = `no answer in ${CONNECT_TIMEOUT_MS / 1000} seconds. If it is a pooler, its pool may be full`;
      this.connection.stream.destroy(Object.assign(new Error(message), { code: 'ETIMEDOUT' }));
    }, CONNECT_TIMEOUT_MS);
    try {
      return await work();
    } catch (error) {
      this.connection.stream.destroy();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Cancels the running statement, if any. Unlike `pg_cancel_backend`, a cancel request needs no room in a pooler's pool. */
  async cancelStatement(): Promise<void> {
    if (this.readyForQuery) return;
    const cancelClient = new pg.Client({
      ...this.tls.clientConfig(this.options.usesTls),
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    });
    const protocol = cancelClient.connection as unknown as Protocol;
    let isSent = false;
    // The request takes the place of the startup message, and the server answers it by hanging up.
    protocol.startup = () => {
      protocol.cancel(this.processID, this.secretKey);
      isSent = true;
    };
    await cancelClient.connect().catch((error: unknown) => {
      if (!isSent) throw error;
    });
  }

  private async open(): Promise<this> {
    const { usesTls, settings } = this.options;
    await (usesTls && this.tls.channelBinding === 'require' ? this.logInWithBinding() : super.connect());
    if (settings)
      await this.query('SELECT set_config(key, value, false) FROM json_each_text($1)', [settings]);
    return this;
  }

  /**
   * Logs in under `channel_binding=require`. node-postgres uses channel binding if the server offers it, but can't insist
   * on it. A server that has proved itself with neither that nor a verified certificate is sent no password and no statement.
   */
  private async logInWithBinding(): Promise<void> {
    const { connection } = this;
    const refusal = new Error(
      'channel_binding is "require", but the server did not use it. Use sslmode=verify-full',
    );
    const isVerified = (): boolean => (connection.stream as TLSSocket).authorized;
    const proof = { isGiven: false };
    for (const request of [
      'authenticationCleartextPassword',
      'authenticationMD5Password',
      'authenticationSASL',
    ])
      connection.on(request, ({ mechanisms }: { mechanisms?: string[] }) => {
        if (!mechanisms?.includes('SCRAM-SHA-256-PLUS') && !isVerified()) connection.stream.destroy(refusal);
      });
    connection.on('authenticationSASLFinal', () => (proof.isGiven = true));
    await super.connect();
    if (!proof.isGiven && !isVerified()) throw refusal;
  }
}
