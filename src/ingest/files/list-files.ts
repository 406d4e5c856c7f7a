import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, InputError, messageOf } from '../../errors.js';

/** Matches the name of a file that can be imported, such as `events.csv` or `day1.jsonl.gz`. */
const DATA_FILE = /\.(json|jsonl|ndjson|csv|tsv|tab|txt|log|parquet|pq)(\.gz)?$/i;

export interface ListedFile {
  path: string;
  bytes: number;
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

  const files: ListedFile[] = [];
  const others: string[] = [];
  for (const name of (await readdir(path, { recursive: true })).sort()) {
    // Skips hidden files and other tools' bookkeeping, such as `.DS_Store`, `__MACOSX/a.csv` or `out/_SUCCESS`.
    if (/(^|[/\\])(\.|__MACOSX|_SUCCESS$|_temporary|_manifest\.json$)/.test(name)) continue;
    const inner = await stat(join(path, name));
    if (inner.isFile() && DATA_FILE.test(name)) files.push({ path: join(path, name), bytes: inner.size });
    else if (inner.isFile()) others.push(name);
  }
  if (files.length === 0) throw new InputError(`The folder ${path} has no JSON, CSV, TSV or Parquet files.`);
  if (others.length > 0) {
    const more = others.length > 3 ? ` and ${others.length - 3} more` : '';
    warn(
      `${path}: Passed over ${others.slice(0, 3).join(', ')}${more}, as not named like JSON, CSV, TSV or Parquet files.`,
    );
  }
  return files;
}
