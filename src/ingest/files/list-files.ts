import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { DATA_FORMATS, isBookkeeping, kindOfName, Omissions, unpackedName } from './file-names.js';
import type { RawFile } from './raw-file.js';

export interface ListedFile {
  path: string;
  /** Set if the file is open already. `path` is then only its name, and whoever opened it closes it. */
  opened?: RawFile;
  bytes: number;
  /** Set if the file was found in a folder: the `unpackedName` of each data file there that is not in an archive. */
  looseNames?: ReadonlySet<string>;
}

/** Lists the file at `path` or, if it is a folder, the data files at any depth in it, in name order. */
export async function listFiles(path: string, warn: (warning: string) => void): Promise<ListedFile[]> {
  const stats = await stat(path).catch((cause: unknown) => {
    const reason = codeOf(cause) === 'ENOENT' ? 'there is no such file or folder' : messageOf(cause);
    throw new InputError(`Can't read ${path}: ${reason}.`, { cause });
  });
  if (stats.isFile()) return [{ path, bytes: stats.size }];
  if (!stats.isDirectory()) {
    throw new InputError(
      `${path} is a pipe or a device. An import reads its input more than once, so save it as a file.`,
    );
  }

  const found: { name: string; bytes: number }[] = [];
  for (const name of (await readdir(path, { recursive: true })).sort()) {
    if (isBookkeeping(name)) continue;
    const inner = await stat(join(path, name));
    if (inner.isFile()) found.push({ name, bytes: inner.size });
  }

  const omissions = new Omissions();
  const names = found.map(({ name }) => name);
  const isWanted = omissions.chooseAmong(names);
  const looseNames = new Set(names.filter((name) => kindOfName(name) === 'data').map(unpackedName));
  const files = found
    .filter(({ name }) => isWanted(name))
    .map(({ name, bytes }) => ({ path: join(path, name), bytes, looseNames }));
  if (files.length === 0) throw new InputError(`The folder ${path} has no ${DATA_FORMATS} files.`);
  for (const warning of omissions.describe()) warn(`${path}: ${warning}`);
  return files;
}
