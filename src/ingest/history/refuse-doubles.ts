import type { Game } from '../../entities/game.js';
import type { ImportedFile } from '../../entities/import.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { countNewEvents, findTwins, type StagedEvents } from '../../store/imports/doubles.js';
import { findImportedFiles } from '../../store/imports/records.js';
import type { Staging } from '../../store/write/staging.js';
import { VENDORS } from '../vendors/index.js';
import type { PlayerHistory } from './player-history.js';

/** The events that an import has read. `files` is keyed by the number under which each was staged. */
export interface ReadEvents extends Omit<StagedEvents, 'rows'> {
  staging: Pick<Staging<never>, 'arranged'>;
  files: ReadonlyMap<number, ImportedFile>;
  /** Whether the user has named the column of the events' ids. */
  trustsIds: boolean;
}

/**
 * Refuses a file that an earlier import read with other options, unless all that was read then is found again. Other options
 * are welcome where they only let more rows through, and so is another `--event` name.
 */
export async function refuseRepeatedFiles(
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
export async function refuseTwins(
  db: Db,
  game: Game,
  read: ReadEvents,
  history: PlayerHistory,
): Promise<void> {
  for (const vendor of VENDORS) {
    const files = [...read.files].flatMap(([index, { format }]) => (format === vendor.format ? index : []));
    if (files.length === 0) continue;
    const rows = await read.staging.arranged(files);
    const [twins] = await findTwins(db, game, { ...read, rows }, vendor, await history.links.incoming());
    if (!twins) continue;

    const { importId, count, from, to } = twins;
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
