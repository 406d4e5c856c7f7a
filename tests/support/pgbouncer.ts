import { chmodSync, existsSync } from 'node:fs';
import pg from 'pg';
import { freePort } from '../../src/store/embedded/cluster.js';
import { startProgram } from './cli.js';
import { eventually } from './eventually.js';
import { lines, tempFile, tempFolder } from './files.js';
import { inDatabase, run } from './nodes.js';

/** Debian puts it in a folder that only root has on the PATH. */
export const PGBOUNCER = ['/usr/sbin/pgbouncer'].find(existsSync) ?? 'pgbouncer';

/** Gives a test file a way to put PgBouncer before a database. It has its default settings but for those given, and ends with the test. */
export function usePgBouncer() {
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map(({ child, ended }) => (child.kill('SIGKILL'), ended))));

  return async (databaseUrl, settings = {}) => {
    const target = new pg.Client(databaseUrl);
    const [port, folder, password] = [await freePort(0), tempFolder(), target.password || 'unused'];
    const all = {
      listen_addr: '127.0.0.1',
      listen_port: port,
      unix_socket_dir: '',
      auth_file: 'users.txt',
      admin_users: target.user,
      ...settings,
    };
    const ini = lines(
      '[databases]',
      `* = host=${target.host} port=${target.port}`,
      '[pgbouncer]',
      ...Object.entries(all).map(([name, value]) => `${name} = ${value}`),
    );
    tempFile(ini, 'pgbouncer.ini', folder);
    tempFile(`"${target.user}" "${password}"\n`, 'users.txt', folder);
    // It refuses to run as root.
    chmodSync(folder, 0o755);
    const user = process.getuid() === 0 ? ['--user', 'nobody'] : [];
    const bouncer = startProgram(PGBOUNCER, [...user, 'pgbouncer.ini'], { cwd: folder });
    running.push(bouncer);
    await eventually(() => bouncer.stderr.includes('process up') || bouncer.child.exitCode !== null);
    expect(bouncer.stderr).toContain('process up');

    const url = `postgres://${target.user}:${encodeURIComponent(password)}@127.0.0.1:${port}/${target.database}`;
    const admin = (command) => run(inDatabase(url, 'pgbouncer'), command);
    const waitingClients = async () =>
      Number(
        (await admin('SHOW POOLS')).find(({ database }) => database === target.database)?.cl_waiting ?? 0,
      );
    return { url, admin, waitingClients };
  };
}
