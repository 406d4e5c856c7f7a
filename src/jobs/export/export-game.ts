import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { eachBatch, type Db } from '../../store/database.js';
import { scaleProgress } from '../job-context.js';
import { fileLayout } from './columns.js';
import type { Append, Destination } from './destination.js';
import { ENCODERS, type ExportFormat } from './encoders.js';
import { newManifest, readManifest, saveManifest } from './manifest.js';
import { FOLDERS, planFiles, type PlannedFile } from './plan.js';

const ROWS_PER_FETCH = 2000;
/** How often the manifest is saved. A run that is killed loses at most this much work. */
const SAVE_EVERY_MS = 10_000;
/** Matches the files that an export writes. Any other file in the destination is left untouched. */
const EXPORTED_FILE = /\/(?:(?:data|features)\.(?:parquet|csv)|model\.json)$/;

/** How many files an export wrote, left unchanged and removed, and how many rows it wrote. */
export type ExportSummary = Record<'written' | 'unchanged' | 'removed' | 'rows', number>;

/**
 * Updates an export to the game's last refresh: it writes the files whose content has changed, and removes those that
 * should no longer exist. `progress` may throw to stop the export.
 */
export async function exportGame(
  db: Db,
  game: Game,
  destination: Destination,
  format: ExportFormat,
  progress: (fraction: number) => void,
): Promise<ExportSummary> {
  const earlier = await readManifest(destination, game, format);
  const present = new Set(
    (await Promise.all(FOLDERS.map((folder) => destination.list(folder))))
      .flat()
      .filter((path) => EXPORTED_FILE.test(path)),
  );
  if (!earlier && present.size > 0)
    throw new InputError(
      `The destination has no manifest, and has files that an export would replace, such as ${[...present][0]!}. Empty it, or choose another.`,
    );

  const manifest = earlier ?? newManifest(game, format);
  const planned = await planFiles(db, game, manifest, scaleProgress(progress, 0, 0.2));
  const isCurrent = ({ path, stamp, hasExpired = false }: PlannedFile): boolean =>
    present.has(path) && (hasExpired || manifest.files[path] === stamp);
  const [current, outdated] = [
    planned.filter(isCurrent),
    planned.filter((file) => !isCurrent(file) && !file.hasExpired),
  ];
  manifest.files = Object.fromEntries(current.map(({ path, stamp }) => [path, stamp]));
  await saveManifest(destination, { ...manifest, completedAt: null });

  for (const { path } of planned) present.delete(path);
  for (const path of present) await destination.remove(path);

  let rows = 0;
  let savedAt = Date.now();
  for (const [done, file] of outdated.entries()) {
    await destination.write(file.path, (append) =>
      writeContent(db, file, format, append, (count) => {
        rows += count;
        progress(0.2 + (0.8 * done) / outdated.length);
      }),
    );
    manifest.files[file.path] = file.stamp;
    if (Date.now() - savedAt < SAVE_EVERY_MS) continue;
    await saveManifest(destination, { ...manifest, completedAt: null });
    savedAt = Date.now();
  }
  await saveManifest(destination, { ...manifest, completedAt: new Date().toISOString() });
  return { written: outdated.length, unchanged: current.length, removed: present.size, rows };
}

/** Encodes the content of one planned file, and streams it to `append`. */
async function writeContent(
  db: Db,
  file: PlannedFile,
  format: ExportFormat,
  append: Append,
  onRows: (count: number) => void,
): Promise<void> {
  if ('text' in file) return append(Buffer.from(file.text));
  const table = file.table();
  const { columns, toRow } = fileLayout(table, file.properties ?? []);
  const encoder = ENCODERS[format](columns, Object.keys(table.columns).length);
  await eachBatch(db, table.rows, ROWS_PER_FETCH, (rows) => {
    onRows(rows.length);
    return append(encoder.add(rows.map(toRow)));
  });
  await append(encoder.finish());
}
