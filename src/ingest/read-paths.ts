import { hash } from 'node:crypto';
import type { ImportedFile } from '../entities/import.js';
import { InputError } from '../errors.js';
import { TruncatedFileError } from './files/bytes.js';
import { listFiles, type ListedFile } from './files/list-files.js';
import { unpack, type SourceFile } from './files/unpack.js';
import { PLAIN_FORMAT, type Importer, type ReadOptions } from './importers/importer.js';
import type { RecordBatch } from './outcomes.js';
import { readFile } from './read-file.js';
import type { RejectionRecord } from './records.js';
import type { Sample } from './sample.js';
import type { UploadedFile } from './uploaded-file.js';
import type { StaysText } from './values/conversions.js';
import type { ZoneClock } from './values/zone-clock.js';

/** A summary lists this many rejections. The database keeps every rejection. */
const MAX_LISTED_REJECTIONS = 20;
/** A file is known again by this many of its first rows. */
const FINGERPRINT_ROWS = 10;

/** Takes the records of an import's files. Each file has a number. */
export interface RecordSink<Row> {
  add(batch: RecordBatch<Row>, file: number): Promise<void>;
  /** Ends a file. If it turned out to be unreadable, what came from it is to be forgotten. */
  end(file: number, outcome: 'keep' | 'discard'): Promise<void>;
}

export interface PathOptions extends ReadOptions {
  clock: ZoneClock;
  staysText: StaysText;
  sample?: Sample;
  signal?: AbortSignal;
  warn: (warning: string, path?: string) => void;
  onProgress?: (fraction: number) => void;
}

/** Reads files, folders and archives into a sink, and keeps an account of what they held. */
export class PathReader<Row> {
  /** The files that were read, by their numbers. */
  readonly files = new Map<number, ImportedFile>();
  counts = { records: 0, rejected: 0, skipped: 0 };
  /** The column that was taken for each field. */
  readonly columns: Partial<Record<string, string>> = {};
  rejections: Omit<RejectionRecord, 'content'>[] = [];
  /** The files that could not be read, or not to their end, or had no usable row. */
  readonly errors: string[] = [];
  private filesBegun = 0;

  constructor(
    private readonly importer: Importer<Row>,
    private readonly options: PathOptions,
    private readonly sink: RecordSink<Row>,
  ) {}

  /** Reads the files of every path or upload, and reports an error for each that gave no usable row. */
  async read(sources: readonly (string | UploadedFile)[]): Promise<void> {
    const { warn, onProgress } = this.options;
    const inputs: { path: string; files: ListedFile[] }[] = [];
    for (const source of sources) {
      if (typeof source === 'string') {
        inputs.push({ path: source, files: await listFiles(source, warn) });
      } else {
        const path = source.upload.name;
        inputs.push({ path, files: [{ path, bytes: source.file.size, opened: source.file }] });
      }
    }
    const totalBytes = inputs.flatMap(({ files }) => files).reduce((sum, file) => sum + file.bytes, 0);

    let bytesDone = 0;
    for (const { path, files } of inputs) {
      const [before, errors] = [this.counts, this.errors.length];
      for (const file of files) {
        await this.readListed(file, (bytes) => onProgress?.((bytesDone + bytes) / totalBytes));
        bytesDone += file.bytes;
      }
      const { records, rejected, skipped } = this.counts;
      if (records + skipped > before.records + before.skipped || this.errors.length > errors) continue;
      const reason = this.rejections[before.rejected]?.reason ?? '';
      const problem =
        rejected > before.rejected ? `No row could be used. ${reason}` : 'There are no rows to import.';
      this.errors.push(`${path}: ${problem.trim()}`);
    }
  }

  private async readListed(file: ListedFile, onProgress: (bytes: number) => void): Promise<void> {
    try {
      for await (const source of unpack(file, this.options, this.options.warn)) {
        await this.readOne(source, (bytes) => {
          onProgress(source.progress(bytes));
        });
        if (this.options.sample?.isCut) break;
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.errors.push(`${file.path}: ${error.message}`);
    }
  }

  /** Reads one file. If it turns out to be unreadable its rows are discarded, unless it is only truncated. */
  private async readOne(source: SourceFile, onProgress: (bytes: number) => void): Promise<void> {
    const { name } = source;
    const [index, before] = [this.filesBegun++, this.counts];
    const firstRows: string[] = [];
    let layout: Pick<ImportedFile, 'format' | 'reading' | 'event'> | undefined;
    const batches = readFile(source, this.importer, this.options, {
      onProgress,
      onLayout: (format, columns) => {
        Object.assign(this.columns, columns);
        if (this.options.sample) Object.assign(this.options.sample.columns, columns);
        layout = this.describe(format, columns);
      },
      onEntries: (entries) => {
        // Only ASCII is kept, which is the same in every code page.
        for (const { text } of entries.slice(0, FINGERPRINT_ROWS - firstRows.length))
          firstRows.push(text.replace(/[^!-~]+/g, ''));
      },
      warn: (warning) => {
        this.options.warn(warning, name);
      },
    });

    try {
      for await (const batch of batches) {
        this.options.signal?.throwIfAborted();
        this.options.sample?.keep(batch.records);
        await this.sink.add(batch, index);
        this.count(batch);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.errors.push(`${name}: ${error.message}`);
      if (!(error instanceof TruncatedFileError)) {
        this.counts = before;
        this.rejections = this.rejections.filter(({ source }) => source !== name);
        return this.sink.end(index, 'discard');
      }
    }
    await this.sink.end(index, 'keep');
    const records = this.counts.records - before.records;
    if (layout) this.files.set(index, { name, ...layout, records, fingerprint: digest(firstRows) });
  }

  private count({ records, rejections, skipped }: RecordBatch<Row>): void {
    this.counts = {
      records: this.counts.records + records.length,
      rejected: this.counts.rejected + rejections.length,
      skipped: this.counts.skipped + skipped,
    };
    for (const { source, line, reason } of rejections.slice(
      0,
      MAX_LISTED_REJECTIONS - this.rejections.length,
    ))
      this.rejections.push({ source, line, reason });
  }

  /** Says how a file is being read, for telling later whether the same file is being read in another way. */
  private describe(
    format: string,
    columns: Partial<Record<string, string>>,
  ): Pick<ImportedFile, 'format' | 'reading' | 'event'> {
    const { clock, fileTimezone, dateOrder, decimalMark, encoding, event } = this.options;
    const isPlain = format === PLAIN_FORMAT;
    const zone = isPlain ? clock.timeZone : fileTimezone;
    return {
      format,
      reading: digest([format, Object.entries(columns).sort(), zone, dateOrder, decimalMark, encoding]),
      event: isPlain && columns.event === undefined ? event : undefined,
    };
  }
}

function digest(value: unknown): string {
  return hash('sha256', JSON.stringify(value), 'base64url').slice(0, 16);
}
