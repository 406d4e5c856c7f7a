import { InputError } from '../errors.js';
import { checkReplacement, importFiles, type ImportSummary } from '../ingest/import-files.js';
import type { ImportRequest } from '../ingest/import-request.js';
import { firstAndMore } from '../ingest/records.js';
import { trimChangeLogs } from '../store/change-log.js';
import { withConnection, type Db } from '../store/database.js';
import { findGame, gameById } from '../store/games.js';
import { listImports, releaseImportLocks, requireImport } from '../store/imports/records.js';
import { importAndSummarise } from './import-and-summarise.js';
import { runJobNow } from './run-job.js';
import { undoImport, type UndoSummary } from './undo-import.js';

export interface ImportResult extends ImportSummary {
  /** Set if the import replaced another. */
  replaced?: UndoSummary;
}

/** Imports files, in place of an earlier import if asked to, and brings the game's reports up to date. */
export function importAndRefresh(pool: Db, request: ImportRequest): Promise<ImportResult> {
  return unlessDryRun(pool, request, async (db) => {
    const load = request.dryRun ? importFiles : importWithRefresh;
    if (request.replace === undefined) return load(db, request);
    const warnings = [
      ...(await checkReplacing(db, request.replace, request)),
      ...(await overridingWarnings(db, request.replace)),
    ];
    const replaced = await undoImport(db, request.replace, request);
    try {
      const summary = await load(db, request);
      return { ...summary, warnings: [...warnings, ...summary.warnings], replaced };
    } catch (error) {
      if (request.dryRun || !(error instanceof InputError)) throw error;
      throw new InputError(
        `Import ${replaced.id} was undone, but its replacement was refused. ${error.message}`,
        { cause: error },
      );
    }
  });
}

/** Runs `work`, and for a dry run rolls back all that it does. */
export function unlessDryRun<Result>(
  pool: Db,
  { dryRun }: { dryRun?: boolean },
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  if (!dryRun) return work(pool);
  return withConnection(pool, async (db) => {
    await db.queryRunner!.startTransaction();
    try {
      return await work(db);
    } finally {
      await db.queryRunner!.rollbackTransaction();
      await releaseImportLocks(db);
    }
  });
}

/** Throws if a request can't take the place of an import, and otherwise returns any warnings about that. */
async function checkReplacing(db: Db, id: number, request: ImportRequest): Promise<string[]> {
  const { gameId, kind, files: earlier } = await requireImport(db, id);
  const { slug } = await gameById(db, gameId);
  if (slug !== request.game || kind !== request.kind)
    throw new InputError(
      `Import ${id} loaded ${kind} into ${slug}. To take it out of there, run comeback import --undo ${id}.`,
    );
  const { files, errors } = await checkReplacement(db, request);
  if (errors.length > 0)
    throw new InputError(
      `Import ${id} was left as it is, since its replacement can't be read. ${errors[0]!}`,
    );

  const fingerprints = new Set(files.map(({ fingerprint }) => fingerprint));
  const leftOut = earlier.filter(({ fingerprint, records }) => records > 0 && !fingerprints.has(fingerprint));
  if (leftOut.length === 0) return [];
  const missing = firstAndMore(leftOut.map(({ name }) => name));
  if (request.repeatsPaths)
    throw new InputError(
      `Import ${id} was left as it is, since these files are gone or have changed: ${missing}. Name the files to load in its place.`,
    );
  return files.length < earlier.length
    ? [`These files of import ${id} were taken out and not loaded again: ${missing}.`]
    : [];
}

/** Warns that the replacement of an import of rates or spend, being the latest, overrides the imports that came after it. */
async function overridingWarnings(db: Db, id: number): Promise<string[]> {
  const { gameId, kind } = await requireImport(db, id);
  if (kind !== 'rates' && kind !== 'spend') return [];
  const later = (await listImports(db, gameId)).filter(
    (each) => each.kind === kind && each.id > id && each.status === 'FINISHED',
  );
  return later.length === 0
    ? []
    : [
        `The replacement is now the latest, so on the days that they share it overrides these imports: ${later.map((each) => each.id).join(', ')}. To put them first, load their files again.`,
      ];
}

/** Imports files and then runs the refresh job. */
async function importWithRefresh(db: Db, request: ImportRequest): Promise<ImportSummary> {
  const summary = await importAndSummarise(db, request);

  // Refresh even if nothing was new: an earlier import may have died between storing and refreshing.
  const game = await findGame(db, request.game);
  if (game) {
    const onProgress = (fraction: number): void => request.onProgress?.('Refreshing', fraction);
    await runJobNow(db, { gameId: game.id, name: 'refresh' }, { onProgress });
    await trimChangeLogs(db);
  }
  return summary;
}
