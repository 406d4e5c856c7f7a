import { crc32, createInflateRaw } from 'node:zlib';
import { fromFdPromise, getFileNameLowLevel, type Entry, type ZipFile } from 'yauzl';
import { InputError, messageOf } from '../../../errors.js';
import { decode } from '../bytes.js';
import { CHUNK_BYTES, type RawFile } from '../raw-file.js';
import { memberName, type Archive, type Member } from './archive.js';

const STORED = 0;
const DEFLATE = 8;
const OTHER_METHODS: Record<number, string> = {
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'xz',
};

/** Unix tools keep a file's mode in the upper half of its attributes. These are the bits of its type, and a link's. */
const FILE_TYPE = 0o170000;
const SYMBOLIC_LINK = 0o120000;

export interface ZipMember extends Member {
  /** Streams the file from its start. `onProgress` gets the number of bytes given so far. */
  content(onProgress?: (bytes: number) => void): AsyncIterable<Buffer>;
}

export interface Zip extends Archive {
  members: ZipMember[];
}

/** Reads a zip's index. Its members are in name order, as a folder's files are. */
export async function openZip(file: RawFile): Promise<Zip> {
  const members: ZipMember[] = [];
  try {
    // yauzl would refuse a whole archive for one name such as `/a.csv` if it decoded the names, which are harmless here.
    const zip = await fromFdPromise(file.fd, {
      autoClose: false,
      decodeStrings: false,
      validateEntrySizes: false,
    });
    for await (const entry of zip.eachEntry()) {
      const path = getFileNameLowLevel(
        entry.generalPurposeBitFlag,
        entry.fileNameRaw,
        entry.extraFields,
        false,
      );
      if (path.endsWith('/')) continue;
      members.push({
        name: memberName(path),
        isFile: ((entry.externalFileAttributes >>> 16) & FILE_TYPE) !== SYMBOLIC_LINK,
        size: entry.uncompressedSize,
        weight: entry.compressedSize,
        refusal: refusalOf(entry),
        content: (onProgress) => readEntry(file, zip, entry, onProgress),
      });
    }
  } catch (cause) {
    throw new InputError(
      "The file is a truncated, damaged or split zip archive or workbook: its index, at its end, can't be read. Import a whole copy.",
      { cause },
    );
  }
  members.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  return {
    members,
    *read() {
      for (const member of members) yield [member, member.content()];
    },
  };
}

function refusalOf(entry: Entry): string | undefined {
  const { compressionMethod: method } = entry;
  const advice = 'Unpack it, and import its folder.';
  if (entry.isEncrypted()) return `The zip archive has a password. ${advice}`;
  if (method === STORED || method === DEFLATE) return undefined;
  return `The zip archive uses ${OTHER_METHODS[method] ?? `compression method ${method}`}, and only Deflate is read. ${advice}`;
}

/** Streams one file of a zip, and verifies its size and its checksum, which yauzl's own streams don't. */
async function* readEntry(
  file: RawFile,
  zip: ZipFile,
  entry: Entry,
  onProgress?: (bytes: number) => void,
): AsyncGenerator<Buffer> {
  const { compressionMethod: method, compressedSize, uncompressedSize } = entry;
  const damaged = (detail: string, cause?: unknown): InputError =>
    new InputError(`The zip archive is damaged: ${detail}. Import a sound copy.`, { cause });
  const { fileDataStart } = await zip
    .readLocalFileHeaderPromise(entry, { minimal: true })
    .catch((cause: unknown) => {
      throw damaged(messageOf(cause), cause);
    });

  const stored = file.chunks(fileDataStart, fileDataStart + compressedSize);
  const chunks =
    method === STORED
      ? stored
      : decode(stored, createInflateRaw({ chunkSize: CHUNK_BYTES }), (cause) =>
          damaged(messageOf(cause), cause),
        );
  let [size, checksum] = [0, 0];
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > uncompressedSize) throw damaged('a file is longer than the index says');
    checksum = crc32(chunk, checksum);
    onProgress?.(size);
    yield chunk;
  }
  if (size < uncompressedSize || checksum !== entry.crc32) throw damaged("a file's checksum is wrong");
}
