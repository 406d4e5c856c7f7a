import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { delimiter, isAbsolute, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { InputError, UnavailableError } from '../../errors.js';
import { findNpmPrograms, copyToSharedFolder } from './npm-programs.js';

const run = promisify(execFile);

/** The major version in the npm package. A new data folder gets it too, and so can be opened on any machine. */
const DEFAULT_MAJOR = 18;
const OLDEST_MAJOR = 15;
const PROGRAMS = ['initdb', 'pg_ctl', 'postgres'] as const;
/**
 * Root opens the cluster's directory and passes it on as descriptor 3. Through this link Postgres's user can then use
 * a data folder under root's home, and no permission on the way there has to be loosened.
 */
const OPENED_DIRECTORY = '/proc/self/fd/3';

/** An operating system user. */
export interface Account {
  uid: number;
  gid: number;
}

/** The programs of one build of Postgres, ready to run. */
export interface Programs {
  major: number;
  /** The user to run the programs as. It is set only when Comeback runs as root, since Postgres refuses to run as root. */
  account: Account | undefined;
  /** The path by which a program's arguments must refer to the cluster's directory. */
  clusterPath: string;
  /** Runs a program on the cluster in `directory`. */
  run(program: (typeof PROGRAMS)[number], directory: string, args: string[], input?: string): Promise<void>;
}

/**
 * Finds an installation of Postgres to run. `wanted` is the data folder's major version, or undefined for a new folder.
 * `namedFolder` is the setting `COMEBACK_POSTGRES_BIN`. Without it, the machine is searched.
 */
export async function findPrograms(
  wanted: number | undefined,
  namedFolder: string | undefined,
): Promise<Programs> {
  const account = process.getuid?.() === 0 ? unprivilegedAccount() : undefined;
  const major = namedFolder
    ? await checkNamedFolder(namedFolder, wanted, account)
    : (wanted ?? DEFAULT_MAJOR);
  const folder = namedFolder ?? (await findProgramFolder(major, account));
  const usesDescriptor = account !== undefined && process.platform === 'linux';

  return {
    major,
    account,
    clusterPath: usesDescriptor ? OPENED_DIRECTORY : '.',
    async run(program, directory, args, input) {
      const env = {
        PGDATA: usesDescriptor ? OPENED_DIRECTORY : directory,
        PATH: process.env.PATH,
        SystemRoot: process.env.SystemRoot,
        LC_ALL: 'C',
        TZ: 'UTC',
      };
      const opened = usesDescriptor ? await open(directory) : undefined;
      try {
        const child = spawn(join(folder, program), args, {
          // Postgres 15's programs leave their working directory, and must be able to return to it by name.
          cwd: usesDescriptor ? '/' : directory,
          stdio: ['pipe', 'ignore', 'pipe', opened?.fd ?? 'ignore'],
          env,
          ...account,
        });
        child.stdin!.end(input);
        const [stderr] = await Promise.all([text(child.stderr!), once(child, 'close')]);
        if (child.exitCode !== 0) throw new Error(`${join(folder, program)} failed: ${stderr}`);
      } finally {
        await opened?.close();
      }
    },
  };
}

/** Returns the major version of the programs in `COMEBACK_POSTGRES_BIN`. Throws if they can't be used. */
async function checkNamedFolder(
  folder: string,
  wanted: number | undefined,
  account: Account | undefined,
): Promise<number> {
  const refusal = (problem: string): InputError =>
    new InputError(`Check the setting COMEBACK_POSTGRES_BIN: ${folder} ${problem}.`);
  if (!hasPrograms(folder)) throw refusal(`must hold ${PROGRAMS.join(', ')}`);
  const major = await majorVersionIn(folder, account);
  if (major === null)
    throw refusal(
      `has a postgres that ${account ? `the user with id ${account.uid}, who runs it for root, can't` : "won't"} run`,
    );
  if (wanted !== undefined && major !== wanted)
    throw refusal(`has Postgres ${major}, but the data folder needs Postgres ${wanted}`);
  if (major < OLDEST_MAJOR || major > DEFAULT_MAJOR)
    throw refusal(`has Postgres ${major}, but Comeback needs ${OLDEST_MAJOR} to ${DEFAULT_MAJOR}`);
  return major;
}

/**
 * Finds the folder of a major version's programs. It looks on the PATH, which covers an active conda environment, then where
 * Debian's and Red Hat's packages keep each version, and last in the npm package.
 */
async function findProgramFolder(major: number, account: Account | undefined): Promise<string> {
  const onPath = (process.env.PATH ?? '').split(delimiter).filter(isAbsolute);
  for (const folder of [...onPath, `/usr/lib/postgresql/${major}/bin`, `/usr/pgsql-${major}/bin`])
    if (hasPrograms(folder) && (await majorVersionIn(folder, account)) === major) return folder;

  const folder = major === DEFAULT_MAJOR ? await findNpmPrograms() : null;
  if (folder === null)
    throw new UnavailableError(
      `The embedded database needs Postgres ${major}, which was not found. Install it, or set COMEBACK_POSTGRES_BIN to the folder of its programs.`,
    );
  return account && (await majorVersionIn(folder, account)) === null ? copyToSharedFolder(folder) : folder;
}

function hasPrograms(folder: string): boolean {
  const extension = process.platform === 'win32' ? '.exe' : '';
  return PROGRAMS.every((program) => existsSync(join(folder, program + extension)));
}

/**
 * Returns the major version of a folder's `postgres`. Null if `account` can't run it, or if it is a beta, whose files no
 * release can open.
 */
async function majorVersionIn(folder: string, account: Account | undefined): Promise<number | null> {
  try {
    const { stdout } = await run(join(folder, 'postgres'), ['--version'], { cwd: '/', ...account });
    const major = /\(PostgreSQL\) (\d+)\./.exec(stdout)?.[1];
    return major === undefined ? null : Number(major);
  } catch {
    return null;
  }
}

/** Finds a user as whom root can run Postgres: `postgres`, or else `nobody`. */
function unprivilegedAccount(): Account {
  for (const user of ['postgres', 'nobody']) {
    const id = (flag: string): number => Number(execFileSync('id', [flag, user], { stdio: 'pipe' }));
    try {
      return { uid: id('-u'), gid: id('-g') };
    } catch {
      continue;
    }
  }
  throw new UnavailableError("Postgres can't run as root. Add a user named postgres, or set DATABASE_URL.");
}
