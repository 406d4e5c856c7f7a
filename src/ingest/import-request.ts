import iconv from 'iconv-lite';
import type { Game } from '../entities/game.js';
import type { ImportKind } from '../entities/import.js';
import type { Properties } from '../entities/json.js';
import { InputError } from '../errors.js';
import type { Db } from '../store/database.js';
import { checkNewGame, requireTimezone } from '../store/games.js';
import { PLAIN_FORMAT, type ReadOptions } from './importers/importer.js';
import { MAX_KEY_LENGTH, quoted } from './records.js';
import type { Sample } from './sample.js';
import type { UploadedFile } from './uploaded-file.js';
import { VENDORS } from './vendors/vendors.js';

/** The values of `--format`. */
export const FORMATS = [...VENDORS.map(({ format }) => format), PLAIN_FORMAT];

export interface ImportRequest extends ReadOptions {
  kind: ImportKind;
  /** Files and folders. */
  paths: string[];
  /** An upload to read, in which case `paths` is empty. */
  uploaded?: UploadedFile;
  /** Limits a dry run to the first rows. */
  sample?: Sample;
  /** Stops the reading of the files. */
  signal?: AbortSignal;
  game: string;
  /** The time zone to give the game if the import creates it. An existing game must already be in this zone. */
  timezone?: string;
  /** Adds a preview to the summary. The caller runs the import in a transaction, and rolls that back. */
  dryRun?: boolean;
  /** The id of an import that the caller undoes first. */
  replace?: number | undefined;
  /** Set if the paths come from the record of that import, and so must still hold its files. */
  repeatsPaths?: boolean;
  maxEventNames?: number;
  onProgress?: (phase: string, progress: number) => void;
  /** Called when some of the rows have been committed, and more will follow. */
  onStored?: (game: Game) => void;
}

const RECORDED_OPTIONS = [
  ...(['format', 'columns', 'event', 'player', 'sheet', 'encoding'] as const),
  ...(['fileTimezone', 'dateOrder', 'decimalMark', 'skipCustomMaps'] as const),
  ...(['base', 'quotation', 'source', 'currency'] as const),
] satisfies (keyof ReadOptions)[];

/** Returns the options that a request gives for reading its files, as its record keeps them. */
export function recordedOptions(request: ReadOptions): Properties {
  return Object.fromEntries(
    RECORDED_OPTIONS.flatMap((option) => (request[option] === undefined ? [] : [[option, request[option]]])),
  ) as Properties;
}

/** Validates a request's options, and returns the game's time zone, or the zone that a new game will get. */
export async function checkRequest(db: Db, game: Game | null, request: ImportRequest): Promise<string> {
  const { kind, format, encoding, fileTimezone } = request;
  if (encoding !== undefined && !iconv.encodingExists(encoding))
    throw new InputError(`${quoted(encoding)} is not an encoding. Try windows-1252, windows-1251 or cp932.`);
  if (request.event !== undefined && kind !== 'events')
    throw new InputError('--event is for importing events.');
  if ((request.player ?? request.skipCustomMaps) && kind !== 'battles')
    throw new InputError('--player and --skip-custom-maps are for importing battles.');
  if ((request.base ?? request.quotation) !== undefined && kind !== 'rates')
    throw new InputError('--base and --quotation are for importing rates.');
  if ((request.source ?? request.currency) !== undefined && kind !== 'spend')
    throw new InputError('--source and --currency are for importing spend.');
  if (
    request.source !== undefined &&
    (request.source.trim() === '' || request.source.length > MAX_KEY_LENGTH)
  )
    throw new InputError(`--source takes a name of 1 to ${MAX_KEY_LENGTH} characters.`);
  if (format !== undefined && format !== PLAIN_FORMAT) {
    if (!FORMATS.includes(format)) throw new InputError(`--format takes one of ${FORMATS.join(', ')}.`);
    if (kind !== 'events') throw new InputError('--format is for importing events.');
    if (Object.keys(request.columns ?? {}).length > 0)
      throw new InputError(`The format ${format} fixes what each column holds, so it takes no --column.`);
  }

  const { timezone } = await checkNewGame(db, { slug: request.game, timezone: request.timezone });
  if (game && request.timezone !== undefined && game.timezone !== timezone) {
    throw new InputError(
      `${game.slug} is in ${game.timezone}, not ${timezone}. For a file whose times are in that zone, pass --file-timezone; updateGame changes the game's own.`,
    );
  }
  if (fileTimezone !== undefined) await requireTimezone(db, fileTimezone);
  return game?.timezone ?? timezone;
}
