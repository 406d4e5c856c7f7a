import { z } from 'zod';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { haveExpired } from '../../store/expiry/refusal.js';
import type { Destination } from './destination.js';
import type { ExportFormat } from './encoders.js';

/** Query engines pass over a name that begins with an underscore. */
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
  /** Tells the game from an earlier one of its slug, whose versions mean nothing here. */
  gameCreatedAt: z.string(),
  timezone: z.string(),
  /** When every file was last known to be current. Null during a run, and after one that failed. */
  completedAt: z.string().nullable(),
  /** The version at which each day was surveyed. */
  dayVersions: z.record(z.iso.date(), z.number()),
  events: z.array(z.object({ name: z.string(), folder: z.string(), columns, days })),
  battleDays: days,
  playerColumns: columns,
  clanColumns: columns,
  /** Each file that has been written, with a stamp of what it was made from. */
  files: z.record(z.string(), z.string()),
});

/** All that an export remembers. It is kept beside the files, so that emptying a destination starts it anew. */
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

/** Undefined if the destination has none. */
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
  // Starting anew would remove files whose rows are stored nowhere else.
  if (manifest.gameCreatedAt !== game.createdAt.toISOString())
    throw new InputError(
      `The destination holds an export of an earlier game named ${game.slug}. Empty it, or choose another.`,
    );
  if (manifest.timezone === game.timezone) return manifest;
  if (game.firstKeptDay !== null)
    throw new InputError(
      `${haveExpired(game)}, so the destination's days in ${manifest.timezone} can't be written again in ${game.timezone}. Choose another destination.`,
    );
  return newManifest(game, format);
}

export function saveManifest(destination: Destination, manifest: Manifest): Promise<void> {
  return destination.write(PATH, (append) => append(Buffer.from(JSON.stringify(manifest))));
}
