import { InputError } from '../../errors.js';
import { chooseMembers, type Archive, type Member } from './archives/archive.js';
import { openTar } from './archives/tar.js';
import { openZip, type Zip } from './archives/zip.js';
import { contentOf, firstBytesOf, readBytes, type Content } from './bytes.js';
import { DATA_FORMATS, Omissions } from './file-names.js';
import type { ListedFile } from './list-files.js';
import { RawFile } from './raw-file.js';
import { compressionOf, isParquet, isTar, isZip } from './signatures.js';
import { UnpackLimit, UnpackLimitError } from './unpack-limit.js';
import { chooseSheet, isOfficeDocument, type Sheet } from './workbook/workbook.js';

/** A zip of gzipped files has two layers. An archive that holds itself has no end of them. */
const MAX_LAYERS = 8;

/** The user's options for opening files. */
export interface FileOptions {
  encoding?: string | undefined;
  /** The sheet of a workbook to read, by name. */
  sheet?: string | undefined;
  /** The most that one archive may unpack to. */
  maxUnpackedBytes?: number | undefined;
}

/** A data file, which may have come out of an archive. */
export interface SourceFile {
  /** What messages call the file, such as `export.zip/1/day.json.gz`. */
  name: string;
  /** Converts a position in this file to the number of bytes of the listed file that are done. */
  progress: (bytes: number) => number;
  /** What `openInputFile` reads. It is valid until the next file is asked for. */
  body:
    | { kind: 'text'; content: Content }
    | { kind: 'parquet'; file: RawFile }
    | { kind: 'sheet'; sheet: Sheet }
    | { kind: 'unreadable'; error: InputError };
}

/** Where a file is, among the archives and the compression around it. */
interface Location {
  name: string;
  layers: number;
  /** Whether the file was found in a folder or an archive, where having no data is only worth a warning. */
  isAmongOthers: boolean;
  /** Converts the fraction of this file that is done to the number of bytes of the listed file that are done. */
  progress: (fraction: number) => number;
}

/** Takes a warning, and the name of the file that it is about, if the warning doesn't give that. */
type Warn = (warning: string, name?: string) => void;

/** Yields the data files that a listed file holds, one at a time. Throws an `InputError` if it can't go on. */
export async function* unpack(
  listed: ListedFile,
  options: FileOptions,
  warn: Warn,
): AsyncGenerator<SourceFile> {
  const file = listed.opened ?? RawFile.open(listed.path);
  try {
    const limit = new UnpackLimit(file.size, options.maxUnpackedBytes);
    yield* new Unpacker(listed, options.sheet, limit, warn).open(contentOf(file, listed.path, limit), {
      name: listed.path,
      layers: 0,
      isAmongOthers: listed.looseNames !== undefined,
      progress: (fraction) => fraction * listed.bytes,
    });
  } finally {
    if (!listed.opened) file.close();
  }
}

/** Takes the layers off one listed file. */
class Unpacker {
  constructor(
    private readonly listed: ListedFile,
    private readonly sheetName: string | undefined,
    private readonly limit: UnpackLimit,
    private readonly warn: Warn,
  ) {}

  async *open(content: Content, location: Location): AsyncGenerator<SourceFile> {
    const { file, compression } = content;
    const { name, layers } = location;
    if (layers > MAX_LAYERS)
      throw new InputError(
        `The file has over ${MAX_LAYERS} layers of archives and compression. Unpack it first.`,
      );
    const firstBytes = await firstBytesOf(content);
    const isText = !isZip(firstBytes) && !isParquet(firstBytes, name) && !compressionOf(firstBytes, '');

    if (isTar(firstBytes, name)) {
      yield* this.openMembers(await openTar(content), location);
    } else if (compression && (!isText || layers > 0 || firstBytes === '')) {
      // Zip and Parquet are read from their end, and a member must be counted once, however often it is read.
      yield* this.spool(this.limit.counting(readBytes(content)), '', location);
    } else if (isZip(firstBytes)) {
      const zip = await openZip(file);
      yield* isOfficeDocument(zip) ? this.openWorkbook(zip, location) : this.openMembers(zip, location);
    } else if (file.size === 0 && location.isAmongOthers) {
      // Some exports have an empty file for an hour or a shard without events.
      this.warn('The file is empty.', name);
    } else {
      const progress = (bytes: number): number => location.progress(bytes / file.size);
      yield { name, progress, body: isText ? { kind: 'text', content } : { kind: 'parquet', file } };
    }
  }

  /** Copies a layer's content to a temporary file, and opens that. `storedName` is the name that may show Brotli. */
  private async *spool(
    chunks: AsyncIterable<Uint8Array>,
    storedName: string,
    location: Location,
  ): AsyncGenerator<SourceFile> {
    const file = RawFile.temporary();
    try {
      for await (const chunk of chunks) file.append(chunk);
      yield* this.open(contentOf(file, storedName, this.limit), {
        ...location,
        layers: location.layers + 1,
      });
    } finally {
      file.close();
    }
  }

  /** Opens each data file of an archive. One that can't be unpacked is an error of its own, as in a folder. */
  private async *openMembers(archive: Archive, location: Location): AsyncGenerator<SourceFile> {
    this.limit.add(sumOf(archive.members, 'size'));
    const omissions = new Omissions();
    const wanted = chooseMembers(archive.members, this.listed.looseNames, omissions);
    if (wanted.size === 0 && !location.isAmongOthers && !archive.isTruncated)
      throw new InputError([`The archive has no ${DATA_FORMATS} files.`, ...omissions.describe()].join(' '));
    for (const warning of omissions.describe()) this.warn(warning, location.name);

    const totalWeight = Math.max(1, sumOf(archive.members, 'weight'));
    let [index, weightDone] = [0, 0];
    for await (const [{ name: storedName, weight, refusal }, chunks] of archive.read()) {
      const name = `${location.name}/${storedName}`;
      const progress = (fraction: number): number =>
        location.progress((weightDone + fraction * weight) / totalWeight);
      if (wanted.has(index++)) {
        if (refusal !== undefined) throw new InputError(refusal);
        try {
          yield* this.spool(chunks, storedName, {
            name,
            layers: location.layers,
            isAmongOthers: true,
            progress,
          });
        } catch (error) {
          if (!(error instanceof InputError) || error instanceof UnpackLimitError) throw error;
          yield { name, progress: () => progress(0), body: { kind: 'unreadable', error } };
        }
      }
      weightDone += weight;
    }
  }

  private async *openWorkbook(zip: Zip, { name, progress }: Location): AsyncGenerator<SourceFile> {
    this.limit.add(sumOf(zip.members, 'size'));
    const scratch = RawFile.temporary();
    try {
      const sheet = await chooseSheet(zip, this.sheetName, scratch, (warning) => {
        this.warn(warning, name);
      });
      yield { name, progress: (bytes) => progress(bytes / sheet.size), body: { kind: 'sheet', sheet } };
    } finally {
      scratch.close();
    }
  }
}

function sumOf(members: readonly Member[], measure: 'size' | 'weight'): number {
  return members.reduce((sum, member) => sum + member[measure], 0);
}
