import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import {
  countNewEvents,
  findTwins,
  findUnrecordedTwins,
  type StagedEvents,
} from '../../store/imports/doubles.js';
import { findImportedFiles, findImportsIn, requireImport } from '../../store/imports/records.js';
import { PROPERTY_BAG_PREFIX } from '../field-mapping.js';
import type { ImportRequest } from '../import-request.js';
import { DEFAULT_NAME } from '../importers/events.js';
import { PLAIN_FORMAT } from '../importers/importer.js';
import type { PathReader } from '../read-paths.js';
import type { StagedImport } from '../staged-import.js';
import { VENDORS } from '../vendors/vendors.js';

/** An import of events that has read its files. */
export interface ReadImport {
  db: Db;
  game: Game;
  request: ImportRequest;
  reader: Pick<PathReader<never>, 'files' | 'columns'>;
  staged: StagedImport;
  warn: (warning: string, path?: string) => void;
}

/** Throws if storing an import's events would count some that the game has a second time. */
export async function refuseDoubles(read: ReadImport): Promise<void> {
  if (!read.staged.span) return;
  await refuseRepeatedFiles(read);
  await refuseVendorTwins(read);
  await refusePlainReading(read);
  await refuseUnrecordedTwins(read);
}

/**
 * Refuses a file that an earlier import read with other options, unless all that was read then is found again. Other options
 * are welcome where they only let more rows through, and so is another `--event` name.
 */
async function refuseRepeatedFiles(read: ReadImport): Promise<void> {
  const { db, game, request, reader } = read;
  const files = [...reader.files].filter(([, { records }]) => records > 0);
  const imported = await findImportedFiles(
    db,
    game.id,
    files.map(([, { fingerprint }]) => fingerprint),
  );
  const byFingerprint = new Map<string, typeof imported>();
  for (const each of imported.filter(({ importId }) => importId !== request.replace))
    byFingerprint.set(each.file.fingerprint, [...(byFingerprint.get(each.file.fingerprint) ?? []), each]);

  const repeats = files.flatMap(([index, file]) =>
    (byFingerprint.get(file.fingerprint) ?? [])
      .filter(({ file: earlier }) =>
        earlier.event === file.event ? earlier.reading !== file.reading : !earlier.event || !file.event,
      )
      .map((earlier) => ({ index, file, earlier })),
  );
  if (repeats.length === 0) return;

  const events = await eventsOf(
    read,
    repeats.map(({ index }) => index),
  );
  const newEvents = await countNewEvents(db, game, events, { trustsIds: Boolean(request.columns?.id) });
  for (const { index, file, earlier } of repeats) {
    if ((newEvents.get(index) ?? 0) <= Math.max(0, file.records - earlier.file.records)) continue;
    throw new InputError(
      `${file.name} was loaded by import ${earlier.importId} with other options, so its events would be counted twice. ` +
        `Nothing was stored. ${await wayOut(read, earlier.importId)}`,
    );
  }
  for (const { file, earlier } of repeats) {
    if (earlier.file.reading !== file.reading)
      read.warn(
        `Import ${earlier.importId} loaded it with other options. Those events stay as they are, unless you replace that import.`,
        file.name,
      );
  }
}

/** Refuses a vendor's export if the game has some of its events from elsewhere, under other players or ids. */
async function refuseVendorTwins(read: ReadImport): Promise<void> {
  for (const vendor of VENDORS) {
    const files = filesIn(vendor.format, read);
    if (files.length === 0) continue;
    const links = await read.staged.history.links.incoming();
    const [twins] = await findTwins(read.db, read.game, await eventsOf(read, files), vendor, links);
    if (!twins) continue;

    const { importId, count, from, to } = twins;
    if (twins.areReplayed) {
      read.warn(
        `The game has some of these events from a plain reading of the export: ${count}. They keep the players, times and properties of that reading. ` +
          `To read them anew, ${importId === null ? 'import into a new game' : `replace import ${importId}`}.`,
      );
      continue;
    }
    const advice =
      importId === null
        ? 'Leave out those days, or import into a new game. If an earlier release read these files, --format plain goes on reading them as it did.'
        : await wayOut(read, importId);
    throw new InputError(
      `The game already has events of this ${vendor.name} export, which ${importId === null ? 'an earlier release or tracking' : `import ${importId}`} ` +
        `stored under other players or ids: ${count}, from ${from} to ${to}. They would be counted twice, so nothing was stored. ${advice}`,
    );
  }
}

/** Refuses to read an export as a plain table if the same days were imported in the vendor's format. */
async function refusePlainReading(read: ReadImport): Promise<void> {
  const { db, game, request, staged } = read;
  for (const { format, name } of staged.plainlyRead) {
    const importId = (await findImportsIn(db, game.id, format, staged.span!)).find(
      (id) => id !== request.replace,
    );
    if (importId === undefined) continue;
    throw new InputError(
      `Import ${importId} read these days as an export from ${name}, and a plain reading would count them twice. Nothing was stored. ` +
        `Leave out --column and --format. ${await wayOut(read, importId)}`,
    );
  }
}

/** Refuses plain files if the game has their events under other players or unnamed, from before imports were recorded. */
async function refuseUnrecordedTwins(read: ReadImport): Promise<void> {
  const playerColumn = read.reader.columns.player?.replace(PROPERTY_BAG_PREFIX, '');
  if (playerColumn === undefined) return;
  const events = await eventsOf(read, filesIn(PLAIN_FORMAT, read));
  const [twins] = await findUnrecordedTwins(read.db, read.game, events, {
    playerColumn,
    defaultName: DEFAULT_NAME,
  });
  if (!twins) return;
  throw new InputError(
    `An earlier release stored some of these events by another player column, or under the name "${DEFAULT_NAME}": ${twins.count}, from ${twins.from} to ${twins.to}. ` +
      'They would be counted twice, so nothing was stored. Pass the options that it had, or import into a new game.',
  );
}

/** Says how to load the files in place of an earlier import. */
async function wayOut({ db, request, reader }: ReadImport, importId: number): Promise<string> {
  if (request.replace !== undefined) return `Undo that import first: comeback import --undo ${importId}.`;
  const { files } = await requireImport(db, importId);
  const advice = `To load it this way instead, add --replace ${importId}.`;
  return files.length > reader.files.size
    ? `${advice} That takes out all ${files.length} files of that import, so load the others again too.`
    : advice;
}

function filesIn(format: string, { reader }: ReadImport): number[] {
  return [...reader.files].flatMap(([index, file]) => (file.format === format ? index : []));
}

async function eventsOf({ request, staged }: ReadImport, files: number[]): Promise<StagedEvents> {
  return { ...staged.span!, rows: await staged.records.arranged(files), replaced: request.replace };
}
