import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import pg from 'pg';
import { InputError, messageOf } from '../errors.js';

/** For each sslmode, whether the first attempt to connect uses TLS, and then the second if there is one. */
const ATTEMPTS = {
  disable: [false],
  allow: [false, true],
  prefer: [true, false],
  require: [true],
  'verify-ca': [true],
  'verify-full': [true],
  // This mode is node-postgres's rather than libpq's. It ignores sslrootcert.
  'no-verify': [true],
};
type SslMode = keyof typeof ATTEMPTS;

/** The sslmode that each value of the older parameter `ssl` stands for. */
const SSL_VALUES: Record<string, SslMode> = { true: 'require', 1: 'require', false: 'disable', 0: 'disable' };

/** Where Debian, Red Hat, and Alpine or macOS keep the certificate authorities that they trust. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/cert.pem',
];

/**
 * The TLS parameters of a database's URL, read as libpq reads them. node-postgres's own parser would treat every sslmode as
 * `verify-full`.
 */
export class TlsSettings {
  /** The URL without the parameters from which node-postgres would make TLS settings of its own. */
  private readonly bareUrl: string;
  private readonly parameters: URLSearchParams;
  private readonly mode: SslMode;
  readonly channelBinding: string | undefined;

  constructor(url: string) {
    // A URL with a socket and no host is one that `URL` can't parse.
    const [address, query = ''] = url.split(/\?(.*)/s);
    const otherPairs = query.split('&').filter((pair) => !pair.startsWith('ssl'));
    this.bareUrl = `${address!}?${otherPairs.join('&')}`;
    this.parameters = new URLSearchParams(query);
    this.mode = this.chooseMode();
    this.channelBinding = this.get('channel_binding');
    expectOneOf('channel_binding', this.channelBinding ?? 'disable', ['disable', 'prefer', 'require']);
  }

  /** For each attempt to connect, in order, whether it uses TLS. A Unix socket never does. */
  get attempts(): boolean[] {
    const { host } = new pg.Client({ connectionString: this.bareUrl, ssl: true });
    return host.startsWith('/') ? [false] : ATTEMPTS[this.mode];
  }

  /** Builds a client's configuration. It rereads the certificates, so they can be replaced under a running server. */
  clientConfig(usesTls: boolean): pg.ClientConfig {
    if (!usesTls) return { connectionString: this.bareUrl, ssl: false };
    return {
      connectionString: this.bareUrl,
      ssl: {
        ...this.verification(),
        cert: readPem('sslcert', this.get('sslcert')),
        key: readPem('sslkey', this.get('sslkey')),
        passphrase: this.get('sslpassword'),
      },
      sslnegotiation: this.get('sslnegotiation') as pg.ClientConfig['sslnegotiation'],
      enableChannelBinding: this.channelBinding === 'prefer' || this.channelBinding === 'require',
    };
  }

  private chooseMode(): SslMode {
    const ssl = this.inUrl('ssl');
    const mode =
      this.inUrl('sslmode') ??
      (ssl && (SSL_VALUES[ssl] ?? ssl)) ??
      this.get('sslmode') ??
      (this.inUrl('sslrootcert')
        ? 'verify-full'
        : this.get('sslnegotiation') === 'direct'
          ? 'require'
          : 'prefer');
    expectOneOf('sslmode', mode, Object.keys(ATTEMPTS));
    // Anyone can get a certificate from a public authority, so only the host name in it proves anything.
    return this.get('sslrootcert') === 'system' && mode !== 'disable' ? 'verify-full' : (mode as SslMode);
  }

  /** Returns the options for verifying the server's certificate. Without `ca`, Node trusts public authorities. */
  private verification(): ConnectionOptions {
    if (this.mode === 'no-verify') return { rejectUnauthorized: false };
    const ca = readPem('sslrootcert', this.rootCertFile());
    if (this.mode === 'verify-full') return { ca };
    if (ca) return { ca, checkServerIdentity: () => undefined };
    return { rejectUnauthorized: this.mode === 'verify-ca' };
  }

  private rootCertFile(): string | undefined {
    const named = this.get('sslrootcert');
    if (named === 'system') return process.env.SSL_CERT_FILE || SYSTEM_BUNDLES.find(existsSync);
    return named ?? [join(homedir(), '.postgresql', 'root.crt')].find(existsSync);
  }

  /** A parameter from the URL, or else from its environment variable, such as `PGSSLMODE`. */
  private get(name: string): string | undefined {
    return this.inUrl(name) ?? (process.env[`PG${name.replace('_', '').toUpperCase()}`] || undefined);
  }

  private inUrl(name: string): string | undefined {
    return this.parameters.getAll(name).at(-1) || undefined;
  }
}

function expectOneOf(name: string, value: string, values: string[]): void {
  if (!values.includes(value))
    throw new InputError(`${name} is "${value}", but must be one of ${values.join(', ')}.`);
}

/** Reads the PEM file that the parameter `name` points to, if it is set. */
function readPem(name: string, file: string | undefined): string | undefined {
  if (file === undefined) return undefined;
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch (cause) {
    throw new InputError(`${name} can't be read: ${messageOf(cause)}`, { cause });
  }
  if (!text.includes('-----BEGIN ')) throw new InputError(`${name} must be a PEM file, and ${file} is not.`);
  return text;
}
