import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { appendFile, chown, mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { createServer, type AddressInfo } from 'node:net';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { findPrograms, unlessRaced, type Programs } from './programs.js';

const USER = 'comeback';
const HOST = '127.0.0.1';

/** The files of one embedded Postgres, and the commands that start and stop it. */
export class Cluster {
  private constructor(
    private readonly directory: string,
    private readonly programs: Programs,
  ) {}

  /** Opens the cluster in a data folder, creating it the first time. */
  static async open(dataDir: string): Promise<Cluster> {
    const cluster = new Cluster(join(dataDir, 'postgres'), await findPrograms());
    if (!existsSync(cluster.directory)) {
      await mkdir(dataDir, { recursive: true, mode: 0o700 });
      await cluster.create();
    }
    return cluster;
  }

  get logFile(): string {
    return join(this.directory, 'server.log');
  }

  /** The address at which the server runs or last ran; null if it never has. */
  async url(): Promise<string | null> {
    const port = await this.lastPort();
    if (port === null) return null;
    const password = await readFile(join(this.directory, 'password'), 'utf8');
    return `postgres://${USER}:${password}@${HOST}:${port}/postgres`;
  }

  /** Starts the server apart from this process. Fails if one is running, starting or stopping. */
  async start(): Promise<void> {
    await this.removeStaleLock();
    const port = await freePort((await this.lastPort()) ?? 0).catch(() => freePort(0));
    const settings = Object.entries({ port, ...sizedSettings() }).map(
      ([name, value]) => `-c ${name}=${value}`,
    );
    const args = ['start', '--wait', '--timeout=600', '-l', 'server.log', '-o', settings.join(' ')];
    await this.programs.run('pg_ctl', this.directory, args);
  }

  async stop(): Promise<void> {
    await this.programs.run('pg_ctl', this.directory, ['stop', '--wait', '--timeout=600', '--mode=fast']);
  }

  /** The cluster is built aside and renamed into place, so neither a crash nor a race leaves half of one. */
  private async create(): Promise<void> {
    const draft = await mkdtemp(`${this.directory}-new-`);
    try {
      const { account } = this.programs;
      if (account) await chown(draft, account.uid, account.gid);
      const encoding = ['--encoding=UTF8', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
      await this.programs.run('initdb', draft, ['--username', USER, '--auth=reject', ...encoding]);

      const password = randomBytes(24).toString('base64url');
      const setPassword = `ALTER ROLE ${USER} PASSWORD '${password}'\n`;
      await this.programs.run('postgres', draft, ['--single', 'postgres'], setPassword);
      await writeFile(join(draft, 'password'), password, { mode: 0o600 });
      await writeFile(join(draft, 'pg_hba.conf'), `host all all ${HOST}/32 scram-sha-256\n`);
      await appendFile(
        join(draft, 'postgresql.conf'),
        `listen_addresses = '${HOST}'\nunix_socket_directories = ''\n`,
      );
      await rename(draft, this.directory).catch(unlessRaced);
    } finally {
      await rm(draft, { recursive: true, force: true });
    }
  }

  /** Postgres records its command line on each start. Keeping the port lets open pools and BI tools reconnect. */
  private async lastPort(): Promise<number | null> {
    const options = await readFile(join(this.directory, 'postmaster.opts'), 'utf8').catch(() => '');
    const port = /"port=(\d+)"/.exec(options)?.[1];
    return port === undefined ? null : Number(port);
  }

  /**
   * Postgres trusts its lock file while any process has that id. In a container a killed server often stays
   * a zombie, and after a reboot the id may be another program's.
   */
  private async removeStaleLock(): Promise<void> {
    const lockFile = join(this.directory, 'postmaster.pid');
    const pid = Number.parseInt(await readFile(lockFile, 'utf8').catch(() => ''));
    const status = await readFile(`/proc/${pid}/stat`, 'utf8').catch(() => null);
    if (status !== null && !/^\d+ \(postgres\) [^Z]/.test(status)) await rm(lockFile, { force: true });
  }
}

function sizedSettings(): Record<string, string> {
  const limit = process.constrainedMemory() || Infinity;
  const memoryMb = Math.min(totalmem(), limit) / 2 ** 20;
  const share = (fraction: number, least: number, most: number): string =>
    `${Math.round(Math.min(most, Math.max(least, memoryMb * fraction)))}MB`;
  return {
    shared_buffers: share(1 / 8, 64, 8192),
    effective_cache_size: share(1 / 2, 128, Infinity),
    maintenance_work_mem: share(1 / 32, 32, 1024),
    work_mem: share(1 / 256, 8, 128),
    max_wal_size: '4GB',
    random_page_cost: '1.1',
    // Each parallel worker maps shared memory anew, which for a query of a second or two costs more than it saves.
    parallel_setup_cost: '50000',
    log_checkpoints: 'off',
  };
}

/** Resolves to `wanted` if it is free, or to any free port for 0. */
function freePort(wanted: number): Promise<number> {
  return new Promise((resolve, reject) => {
    const probe = createServer().once('error', reject);
    probe.listen(wanted, HOST, () => {
      const { port } = probe.address() as AddressInfo;
      probe.close(() => {
        resolve(port);
      });
    });
  });
}
