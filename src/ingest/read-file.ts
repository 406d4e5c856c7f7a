import type { Json } from '../entities/json.js';
import { InputError } from '../errors.js';
import { TruncatedFileError } from './files/bytes.js';
import type { Entry } from './files/input-file.js';
import { openInputFile } from './files/open-file.js';
import type { SourceFile } from './files/unpack.js';
import { PLAIN_FORMAT, type Importer, type ReadOptions } from './importers/importer.js';
import { Outcomes, type RecordBatch } from './outcomes.js';
import { profileFile } from './profile-file.js';
import type { Sample } from './sample.js';
import { AmbiguityError, Conventions } from './values/conventions.js';
import { findConversions, type StaysText } from './values/conversions.js';
import type { ZoneClock } from './values/zone-clock.js';

/** The types of a file's columns are inferred from this many records at its start. */
const SAMPLE_RECORDS = 10_000;

/** The callbacks through which `readFile` reports the format and columns that it chose, what it reads, its progress and its warnings. */
export interface ReadCallbacks {
  onLayout: (format: string, columns: Partial<Record<string, string>>) => void;
  onEntries: (entries: readonly Entry[]) => void;
  onProgress: (bytes: number) => void;
  warn: (warning: string) => void;
}

/** Reads one file into validated records, a batch at a time, in memory that doesn't grow with the file. */
export async function* readFile<Row>(
  source: SourceFile,
  importer: Importer<Row>,
  options: ReadOptions & { clock: ZoneClock; staysText: StaysText; sample?: Sample },
  { onLayout, onEntries, onProgress, warn }: ReadCallbacks,
): AsyncGenerator<RecordBatch<Row>> {
  const file = await openInputFile(source, {
    ...options,
    countKnownFields: (names) =>
      importer.mapping.countKnownFields(names) + (importer.countFixedColumns?.(names) ?? 0),
  });
  if (file.warning) warn(file.warning);

  const fixed = await importer.recognise?.(file, warn);
  const conventions = new Conventions({ ...options, delimiter: file.table?.delimiter, warn });
  const firstValues =
    fixed && !file.table
      ? new Map<string, Json | undefined>()
      : await profileFile(file, importer, conventions, SAMPLE_RECORDS);
  const { sample } = options;
  for (const header of firstValues.keys()) sample?.headers.add(header);
  const columns =
    !fixed && firstValues.size > 0 ? importer.mapping.resolve([...firstValues.keys()], warn) : {};
  const convertible = fixed || file.isExport ? [] : [...firstValues.keys()];
  const conversions = await findConversions(convertible, conventions, options.staysText, warn);
  const fileClock = options.fileTimezone === undefined ? undefined : options.clock;
  const outcomes = new Outcomes<Row>(source.name, warn);
  const reader = (fixed ?? importer).reader(
    { tableColumns: file.table?.columns, firstValues, columns, conventions, fileClock, conversions, warn },
    outcomes,
  );
  onLayout(fixed?.format ?? PLAIN_FORMAT, columns);
  let isFullyProfiled = false;

  /**
   * Handles an error from reading an entry. At the first ambiguous value it profiles the whole file, in case a later
   * value shows the format, and returns so that the entry is tried again. Otherwise it throws.
   */
  async function resolveAmbiguity(error: unknown, entry: Entry): Promise<void> {
    if (!(error instanceof InputError)) throw error;
    if (!(error instanceof AmbiguityError) || isFullyProfiled)
      throw new InputError(`Line ${entry.line}: ${error.message}`, { cause: error });
    await profileFile(file, importer, conventions, Infinity);
    isFullyProfiled = true;
  }

  let truncation: TruncatedFileError | undefined;
  try {
    for await (const batch of file.entries(onProgress)) {
      const entries = sample?.take(batch) ?? batch;
      onEntries(entries);
      for (let index = 0; index < entries.length;) {
        const entry = entries[index]!;
        const checkpoint = outcomes.checkpoint();
        try {
          if (entry.parseError === undefined) reader.read(entry);
          else outcomes.reject(entry, entry.parseError);
          index++;
        } catch (error) {
          outcomes.rewind(checkpoint);
          await resolveAmbiguity(error, entry);
        }
      }
      yield outcomes.take();
      if (sample?.isCut) break;
    }
  } catch (error) {
    if (!(error instanceof TruncatedFileError)) throw error;
    truncation = error;
  }
  reader.finish?.();
  yield outcomes.take();
  if (truncation) throw truncation;
}
