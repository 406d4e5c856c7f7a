import { z } from 'zod';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { expiredMessage } from '../../store/expiry/require-raw-rows.js';
import type { Destination } from './destination.js';
import type { ExportFormat } from './encoders.js';

/** The manifest's path. Query engines skip a file whose name begins with an underscore. */
const PATH = '_manifest.json';

const columns = z.array(
  z.tuple([
    z.string(),
    z.enum(['text', 'bigint', 'double precision', 'boolean', 'jsonb', 'date', 'timestamptz']),
  ]),
);
const days = z.array(z.iso.date());

const manifestShape = z.object({
  manifestVersion: z.literal(1),
  format: z.string(),
  game: z.string(),
  /** Distinguishes the game from a deleted one with the same slug, whose day versions are unrelated. */
  gameCreatedAt: z.string(),
  timezone: z.string(),
  /** When every file was last known to be current. Null during a run, and after one that failed. */
  completedAt: z.string().nullable(),
  /** The version that each day had when its event names and property types were last read. It rises with any change. */
  dayVersions: z.record(z.iso.date(), z.number()),
  events: z.array(z.object({ name: z.string(), folder: z.string(), columns, days })),
  battleDays: days,
  playerColumns: columns,
  clanColumns: columns,
  /** The stamp of each file that has been written, by path. A stamp identifies the data that a file was made from. */
  files: z.record(z.string(), z.string()),
});

/** The state that an export keeps between runs. It is stored beside the files, so emptying a destination resets it. */
export type Manifest = z.infer<typeof manifestShape>;

export function newManifest(game: Game, format: ExportFormat): Manifest {
  return {
    manifestVersion: 1,
    format,
    game: game.slug,
    gameCreatedAt: game.createdAt.toISOString(),
    timezone: game.timezone,
    completedAt: null,
    dayVersions: {},
    events: [],
    battleDays: [],
    playerColumns: [],
    clanColumns: [],
    files: {},
  };
}

/**
 * Reads a destination's manifest, or returns undefined if it has none. Throws if it is of another game or format. After a
 * change of the game's time zone it returns a blank manifest, so that every file is written again.
 */
export async function readManifest(
  destination: Destination,
  game: Game,
  format: ExportFormat,
): Promise<Manifest | undefined> {
  const text = await destination.read(PATH);
  if (text === undefined) return undefined;
  let manifest: Manifest;
  try {
    manifest = manifestShape.parse(JSON.parse(text));
  } catch (cause) {
    throw new InputError(
      `The destination's ${PATH} is damaged, or not from this version of Comeback. Export to an empty one.`,
      { cause },
    );
  }
  if (manifest.game !== game.slug || manifest.format !== format)
    throw new InputError(
      `The destination holds a ${manifest.format} export of ${manifest.game}. Give each game and format its own.`,
    );
  // Starting afresh would remove the earlier game's files, whose rows are stored nowhere else.
  if (manifest.gameCreatedAt !== game.createdAt.toISOString())
    throw new InputError(
      `The destination holds an export of an earlier game named ${game.slug}. Empty it, or choose another.`,
    );
  if (manifest.timezone === game.timezone) return manifest;
  if (game.firstKeptDay !== null)
    throw new InputError(
      `${expiredMessage(game)}, so the destination's days in ${manifest.timezone} can't be written again in ${game.timezone}. Choose another destination.`,
    );
  return newManifest(game, format);
}

export function saveManifest(destination: Destination, manifest: Manifest): Promise<void> {
  return destination.write(PATH, (append) => append(Buffer.from(JSON.stringify(manifest))));
}
