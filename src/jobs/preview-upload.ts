import type { Game, RevenueSetting } from '../entities/game.js';
import type { ImportCounts, ImportKind } from '../entities/import.js';
import type { Upload } from '../entities/upload.js';
import { InputError } from '../errors.js';
import type { ImportSummary } from '../ingest/import-files.js';
import type { ReadOptions } from '../ingest/importers/importer.js';
import { Sample } from '../ingest/sample.js';
import { UploadedFile } from '../ingest/uploaded-file.js';
import type { Db } from '../store/database.js';
import type { AddedEvents } from '../store/imports/added.js';
import { importAndRefresh } from './import-and-refresh.js';
import { uploadRequest, type ImportLimits } from './import-upload.js';

/** How much of an upload each attempt copies. Zip and Parquet are read from their end, and so need the last. */
const COPIED_BYTES = [8 << 20, 64 << 20, Infinity];

/** How an upload would be read, from a dry run of its first rows. */
export interface ImportPreview extends Pick<ImportSummary, 'formats' | 'rejections' | 'warnings' | 'errors'> {
  isSample: boolean;
  headers: string[];
  fields: { name: string; header: string | null }[];
  records: unknown[];
  counts: ImportCounts;
  addedEvents: AddedEvents | null;
  merges: number;
  revenueSettings: RevenueSetting[];
}

/** Previews the import of an upload, and stores nothing. What would refuse the import is returned among `errors`. */
export function previewUpload(
  db: Db,
  game: Game,
  upload: Upload,
  reading: { kind: ImportKind; options: ReadOptions },
  limits: ImportLimits,
): Promise<ImportPreview> {
  return UploadedFile.use(db, upload, async (uploaded) => {
    for (let attempt = 0; ; attempt++) {
      await uploaded.fetch(COPIED_BYTES[attempt]!);
      const sample = new Sample();
      const request = { ...uploadRequest(game, uploaded, reading, limits), sample, dryRun: true };
      const summary = await importAndRefresh(db, request).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        return { errors: [error.message] };
      });
      // If the options or the columns were refused, more rows would change nothing.
      const failsEarly = sample.fields.length === 0 || (sample.rows === 0 && sample.headers.size > 0);
      if (uploaded.isWhole || sample.isCut || failsEarly) return toPreview(sample, summary);
    }
  });
}

function toPreview(sample: Sample, summary: Partial<ImportSummary> & { errors: string[] }): ImportPreview {
  const { read = 0, stored = 0, duplicates = 0, rejected = 0, skipped = 0, preview = null } = summary;
  const { formats = [], rejections = [], warnings = [], merges = 0, revenueSettings = [], errors } = summary;
  // Events that were added have the ids that they would be stored under, after merges and without a spreadsheet's formatting.
  const records = preview?.events.length ? preview.events : read > 0 ? sample.records : [];
  return {
    isSample: sample.isCut,
    headers: [...sample.headers].filter(Boolean),
    fields: sample.fields.map((name) => ({ name, header: sample.columns[name] ?? null })),
    records,
    counts: { read, stored, duplicates, rejected, skipped },
    addedEvents: preview,
    ...{ formats, rejections, warnings, errors, merges, revenueSettings },
  };
}
