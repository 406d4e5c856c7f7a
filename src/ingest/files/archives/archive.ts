import { isBookkeeping, unpackedName, type Omissions } from '../file-names.js';

/** A file in an archive. */
export interface Member {
  /** The file's path in the archive. It is used only in messages and to tell the file's kind, never on disk. */
  name: string;
  /** False for a link or a device, which has no content of its own. */
  isFile: boolean;
  /** The size of the file as the archive gives it out, which may be compressed in its turn. */
  size: number;
  /** The share of the archive that the file takes up, in any unit. Progress is measured by it. */
  weight: number;
  /** Set if the way that the archive was made keeps the file from being read. It says why, and what to do. */
  refusal?: string | undefined;
}

/** An open zip or tar archive. Folders are left out. */
export interface Archive {
  members: readonly Member[];
  /** Set if more members were cut off. `read` then ends with an error. */
  isTruncated?: boolean;
  /** Yields each of `members` with its content, which can be read until the next one is asked for. */
  read(): Iterable<OpenMember> | AsyncIterable<OpenMember>;
}

export type OpenMember = [member: Member, content: AsyncIterable<Uint8Array>];

/**
 * Returns the positions of the members to import. `looseNames` are the data files of the folder in which the archive
 * was found. They win over members of the same name, since the user may have unpacked those and then corrected them.
 */
export function chooseMembers(
  members: readonly Member[],
  looseNames: ReadonlySet<string> | undefined,
  omissions: Omissions,
): Set<number> {
  const isWanted = omissions.chooseAmong(
    members.map(({ name }) => name).filter((name) => !isBookkeeping(name)),
  );
  const chosen = new Set<number>();
  members.forEach(({ name, isFile }, index) => {
    if (isBookkeeping(name)) return;
    if (!isFile) omissions.add(name, 'links and special files are not read');
    else if (looseNames?.has(unpackedName(name)))
      omissions.add(
        name,
        'the folder has files of the same names. If they differ, import the archive by itself',
      );
    else if (isWanted(name)) chosen.add(index);
  });
  return chosen;
}

/** Tidies a member's path: `./a\b.csv` and `/a/b.csv` both give `a/b.csv`. */
export function memberName(path: string): string {
  return path.replaceAll('\\', '/').replace(/^(\.?\/)+/, '');
}
