import type { Config } from '../config.js';
import type { Game } from '../entities/game.js';
import type { Import, ImportKind } from '../entities/import.js';
import { InputError } from '../errors.js';
import { recordedOptions, type ImportRequest } from '../ingest/import-request.js';
import type { ReadOptions } from '../ingest/importers/importer.js';
import { UploadedFile } from '../ingest/uploaded-file.js';
import { findFinishedImport, requireImport } from '../store/imports/records.js';
import { deleteUpload, requireCompleteUpload } from '../store/imports/uploads.js';
import { refreshSummaries } from '../store/summaries/refresh.js';
import { importAndSummarise } from './import-and-summarise.js';
import { scaleProgress, type JobContext, type JobHandler } from './job-context.js';
import { undoImport } from './undo-import.js';

export interface ImportParameters {
  uploadId: string;
  kind: ImportKind;
  options: ReadOptions;
}

/** The settings of a process that limit its imports. */
export type ImportLimits = Pick<Config, 'maxEventNames' | 'maxUnpackedBytes'>;

/** The range of a job's progress that each phase of an import or an undo fills. */
const PHASES: Record<string, [from: number, to: number]> = {
  Fetching: [0, 0.03],
  Reading: [0.03, 0.35],
  Linking: [0.35, 0.4],
  Storing: [0.4, 0.85],
  Profiles: [0.85, 0.9],
  Undoing: [0, 0.9],
  Refreshing: [0.9, 1],
};

/** Builds the request that imports an upload, for both its preview and its job. */
export function uploadRequest(
  game: Game,
  uploaded: UploadedFile,
  { kind, options }: Omit<ImportParameters, 'uploadId'>,
  { maxEventNames, maxUnpackedBytes }: ImportLimits,
): ImportRequest {
  return { ...options, kind, game: game.slug, paths: [], uploaded, maxEventNames, maxUnpackedBytes };
}

/** The job that imports an upload and then deletes it. If no row can be used it fails, and leaves the upload for another try. */
export const importUpload: JobHandler = async (context) => {
  const { db, game, job, succeedWith } = context;
  const { uploadId, kind, options } = job.parameters as ImportParameters;
  // An attempt that was interrupted after its last row has left only the refresh to do.
  const finished = await findFinishedImport(db, { uploadId, kind, options: recordedOptions(options) });
  const { id, counts, errors } = finished ?? (await load(context));
  if (counts.read === counts.rejected) throw new InputError(errors.join(' '));
  const onProgress = scaleProgress(context.progress, ...PHASES.Refreshing!);
  onProgress(0);
  await refreshSummaries(db, game.id, { onProgress });
  onProgress(1);
  return db.transaction(async (transaction) => {
    await deleteUpload(transaction, uploadId);
    return succeedWith(transaction, { number: id, ...counts });
  });
};

async function load(context: JobContext): Promise<Import> {
  const { db, game, job, config, signal } = context;
  const parameters = job.parameters as ImportParameters;
  const onProgress = phaseProgress(context);
  const upload = await requireCompleteUpload(db, game.id, parameters.uploadId);
  const { id } = await UploadedFile.use(db, upload, async (uploaded) => {
    await uploaded.fetch(Infinity, (fraction) => {
      onProgress('Fetching', fraction);
    });
    return importAndSummarise(db, {
      ...uploadRequest(game, uploaded, parameters, config),
      signal,
      onProgress,
    });
  });
  // An import has no record only if its game was deleted, which cancels the job.
  signal.throwIfAborted();
  return requireImport(db, id!);
}

/** The job that undoes an import. */
export const undoImportJob: JobHandler = async (context) => {
  const { db, job, signal } = context;
  const { importId } = job.parameters as { importId: number };
  const { id, ...summary } = await undoImport(db, importId, { signal, onProgress: phaseProgress(context) });
  return { number: id, ...summary };
};

/** Turns the progress of each phase into the job's, and stops the job if it should stop. */
function phaseProgress({ progress, signal }: JobContext): (phase: string, fraction: number) => void {
  return (phase, fraction) => {
    // The reader watches the signal itself, and would take an error from here for a damaged file.
    if (signal.aborted && phase === 'Reading') return;
    const [from, to] = PHASES[phase]!;
    progress(from + fraction * (to - from));
  };
}
