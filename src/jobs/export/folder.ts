import { mkdir, open, readdir, readFile, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { codeOf, InputError, messageOf } from '../../errors.js';
import type { Append, Destination } from './destination.js';

const PRIVATE_FOLDER = { recursive: true, mode: 0o700 };

/** An export destination on disk. It holds players' data, so what it creates is readable only by the file's owner. */
export class Folder implements Destination {
  constructor(private readonly root: string) {}

  read(path: string): Promise<string | undefined> {
    return readFile(join(this.root, path), 'utf8').catch(this.ignoreIfMissing);
  }

  async write(path: string, fill: (append: Append) => Promise<void>): Promise<void> {
    const target = join(this.root, path);
    // The temporary file is hidden and outside every table's folder. Its name is fixed, so that the next run replaces
    // whatever a crash leaves.
    const unfinished = join(this.root, '.unfinished');
    await mkdir(this.root, PRIVATE_FOLDER).catch(this.throwInputError);
    await rm(unfinished, { force: true }).catch(this.throwInputError);
    const file = await open(unfinished, 'wx', 0o600).catch(this.throwInputError);
    try {
      await fill((bytes) => file.appendFile(bytes).catch(this.throwInputError));
      await file.sync().catch(this.throwInputError);
      await file.close();
      await mkdir(dirname(target), PRIVATE_FOLDER).catch(this.throwInputError);
      await rename(unfinished, target).catch(this.throwInputError);
    } catch (error) {
      await file.close();
      await rm(unfinished, { force: true });
      throw error;
    }
  }

  async remove(path: string): Promise<void> {
    await rm(join(this.root, path), { force: true }).catch(this.throwInputError);
    // Removes the parent folders that are now empty. `rmdir` fails on any other.
    for (let folder = dirname(path); folder !== '.'; folder = dirname(folder))
      await rmdir(join(this.root, folder)).catch(() => undefined);
  }

  async list(folder: string): Promise<string[]> {
    const entries = await readdir(join(this.root, folder), { recursive: true, withFileTypes: true }).catch(
      this.ignoreIfMissing,
    );
    return (entries ?? [])
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => relative(this.root, join(parentPath, name)).replaceAll(sep, '/'));
  }

  private readonly ignoreIfMissing = (error: unknown): undefined =>
    codeOf(error) === 'ENOENT' ? undefined : this.throwInputError(error);

  private readonly throwInputError = (cause: unknown): never => {
    throw new InputError(`Can't export to ${this.root}: ${messageOf(cause)}.`, { cause });
  };
}
