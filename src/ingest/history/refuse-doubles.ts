import type { Game } from '../../entities/game.js';
import type { ImportedFile } from '../../entities/import.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import {
  countNewEvents,
  findTwins,
  findTwinsByColumn,
  type StagedEvents,
} from '../../store/imports/doubles.js';
import { findImportedFiles } from '../../store/imports/records.js';
import type { Staging } from '../../store/write/staging.js';
import { PROPERTY_BAG_PREFIX } from '../field-mapping.js';
import { PLAIN_FORMAT } from '../importers/importer.js';
import { quoted } from '../records.js';
import { VENDORS } from '../vendors/index.js';
import type { PlayerHistory } from './player-history.js';

/** The events that an import has read. `files` is keyed by the number under which each was staged. */
export interface ReadEvents extends Omit<StagedEvents, 'rows'> {
  staging: Pick<Staging<never>, 'arranged'>;
  files: ReadonlyMap<number, ImportedFile>;
  /** Whether the user has named the column of the events' ids. */
  trustsIds: boolean;
  /** The column that was taken for the player, in plain files. */
  playerColumn: string | undefined;
  history: PlayerHistory;
}

/** Throws if storing the events would count some that the game has a second time. */
export async function refuseDoubles(
  db: Db,
  game: Game,
  read: ReadEvents,
  warn: (warning: string, path?: string) => void,
): Promise<void> {
  await refuseRepeatedFiles(db, game, read, warn);
  await refuseTwins(db, game, read, warn);
  if (read.playerColumn !== undefined) await refuseOtherPlayerColumn(db, game, read, read.playerColumn);
}

/**
 * Refuses a file that an earlier import read with other options, unless all that was read then is found again. Other options
 * are welcome where they only let more rows through, and so is another `--event` name.
 */
async function refuseRepeatedFiles(
  db: Db,
  game: Game,
  read: ReadEvents,
  warn: (warning: string, path: string) => void,
): Promise<void> {
  const files = [...read.files];
  const imported = await findImportedFiles(
    db,
    game.id,
    files.map(([, { fingerprint }]) => fingerprint),
  );
  const byFingerprint = new Map<string, typeof imported>();
  for (const each of imported)
    byFingerprint.set(each.file.fingerprint, [...(byFingerprint.get(each.file.fingerprint) ?? []), each]);

  const repeats = files.flatMap(([index, file]) =>
    (byFingerprint.get(file.fingerprint) ?? [])
      .filter(({ file: earlier }) =>
        earlier.event === file.event ? earlier.reading !== file.reading : !earlier.event || !file.event,
      )
      .map((earlier) => ({ index, file, earlier })),
  );
  if (repeats.length === 0) return;

  const rows = await read.staging.arranged(repeats.map(({ index }) => index));
  const newEvents = await countNewEvents(db, game, { ...read, rows }, read);
  for (const { index, file, earlier } of repeats) {
    const count = newEvents.get(index) ?? 0;
    const wayOut = `To load it this way instead, add --replace ${earlier.importId}.`;
    if (count > Math.max(0, file.records - earlier.file.records)) {
      throw new InputError(
        `${file.name} was loaded by import ${earlier.importId} with other options, so its events would be counted twice. Nothing was stored. ${wayOut}`,
      );
    }
    warn(
      `Import ${earlier.importId} loaded it with other options, and those events stay as they are. ${wayOut}`,
      file.name,
    );
  }
}

/** Refuses a vendor's export if the game has some of its events from elsewhere, under other players or ids. */
async function refuseTwins(
  db: Db,
  game: Game,
  read: ReadEvents,
  warn: (warning: string) => void,
): Promise<void> {
  for (const vendor of VENDORS) {
    const files = filesIn(vendor.format, read);
    if (files.length === 0) continue;
    const rows = await read.staging.arranged(files);
    const [twins] = await findTwins(db, game, { ...read, rows }, vendor, await read.history.links.incoming());
    if (!twins) continue;

    const { importId, count, from, to } = twins;
    if (twins.areReplayed) {
      warn(
        `The game has some of these events from a plain reading of the export: ${count}. They keep the players, times and properties of that reading. ` +
          `To read them anew, ${importId === null ? 'import into a new game' : `add --replace ${importId}`}.`,
      );
      continue;
    }
    const [source, wayOut] =
      importId === null
        ? [
            'an earlier release or tracking',
            'Leave out those days, or import into a new game. If an earlier release read these files, --format plain goes on reading them as it did.',
          ]
        : [
            `import ${importId}`,
            `Leave out those days, or add --replace ${importId} to load this export instead.`,
          ];
    throw new InputError(
      `The game already has events of this ${vendor.name} export, which ${source} stored under other players or ids: ` +
        `${count}, from ${from} to ${to}. They would be counted twice, so nothing was stored. ${wayOut}`,
    );
  }
}

/** Refuses plain files if the game has their events under the players of another column, from before imports were recorded. */
async function refuseOtherPlayerColumn(db: Db, game: Game, read: ReadEvents, column: string): Promise<void> {
  const rows = await read.staging.arranged(filesIn(PLAIN_FORMAT, read));
  const [twins] = await findTwinsByColumn(
    db,
    game,
    { ...read, rows },
    column.replace(PROPERTY_BAG_PREFIX, ''),
  );
  if (!twins) return;
  throw new InputError(
    `The game already has some of these events, with another column than ${quoted(column)} as their player: ${twins.count}, from ${twins.from} to ${twins.to}. ` +
      'They would be counted twice, so nothing was stored. Name that column with --column player=<header>, or import into a new game.',
  );
}

function filesIn(format: string, { files }: ReadEvents): number[] {
  return [...files].flatMap(([index, file]) => (file.format === format ? index : []));
}
