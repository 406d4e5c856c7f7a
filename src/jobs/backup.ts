import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { z } from 'zod';
import { codeOf, InputError, messageOf } from '../errors.js';
import { restoreTables, dumpTables, type BackupContents } from '../store/backup.js';
import type { Db } from '../store/database.js';

const FORMAT = 'comeback-backup-1';
const MANIFEST = 'manifest.json';
const PRIVATE_FILE = { mode: 0o600, flush: true };

const name = z.string().regex(/^\w+$/);
const manifestShape = z.object({
  format: z.literal(FORMAT),
  migrations: z.array(name).min(1),
  tables: z.array(z.object({ name, columns: z.array(name), rows: z.int() })),
  sequences: z.record(name, z.int()),
});

const fileOf = (folder: string, table: string): string => join(folder, `${table}.tsv.gz`);

/**
 * Writes a backup of the database to a new folder: a gzipped file for each table, and a manifest. The folder appears
 * only when it is complete and on disk, and only its owner can read it.
 */
export async function backUp(db: Db, folderPath: string): Promise<BackupContents> {
  const folder = resolve(folderPath);
  if (existsSync(folder))
    throw new InputError(`${folder} exists already. Name a new folder for each backup.`);
  await mkdir(dirname(folder), { recursive: true, mode: 0o700 });
  const temporaryFolder = await mkdtemp(`${folder}.unfinished-`);
  try {
    const contents = await dumpTables(db, (table, rows) =>
      pipeline(
        rows,
        createGzip({ level: 1 }),
        createWriteStream(fileOf(temporaryFolder, table), PRIVATE_FILE),
      ),
    );
    await writeFile(
      join(temporaryFolder, MANIFEST),
      JSON.stringify({ format: FORMAT, ...contents }, null, 2),
      PRIVATE_FILE,
    );
    await rename(temporaryFolder, folder);
    return contents;
  } finally {
    await rm(temporaryFolder, { recursive: true, force: true });
  }
}

/** Loads a folder that `backUp` wrote into the database, and returns what its manifest lists. */
export async function restore(db: Db, folder: string): Promise<BackupContents> {
  const contents = await readFile(join(folder, MANIFEST), 'utf8')
    .then((text) => manifestShape.parse(JSON.parse(text)))
    .catch((cause: unknown) => {
      throw new InputError(
        `${folder} is not a backup that this version of Comeback can read: it needs a valid ${MANIFEST}.`,
        { cause },
      );
    });
  await restoreTables(db, contents, (table, into) =>
    pipeline(createReadStream(fileOf(folder, table)), createGunzip(), into).catch((cause: unknown) => {
      throw /^(Z_|ENOENT)/.test(codeOf(cause) ?? '')
        ? new InputError(`${fileOf(folder, table)} is damaged or missing: ${messageOf(cause)}.`, { cause })
        : cause;
    }),
  );
  return contents;
}
