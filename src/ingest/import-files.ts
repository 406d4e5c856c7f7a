import iconv from 'iconv-lite';
import type { Game } from '../entities/game.js';
import { InputError } from '../errors.js';
import { withConnection, type Db } from '../store/database.js';
import { checkNewGame, createGameIfNew, findGame, requireTimezone, requireGame } from '../store/games.js';
import { isStoredAsText } from '../store/text-properties.js';
import { rejectionWriter } from '../store/write/rejection-writer.js';
import { Staging } from '../store/write/staging.js';
import { EventNames } from './event-names.js';
import { PROPERTY_BAG_PREFIX } from './field-mapping.js';
import { TruncatedFileError } from './files/bytes.js';
import { listFiles, type ListedFile } from './files/list-files.js';
import { unpack, type SourceFile } from './files/unpack.js';
import { FormattedIds, type Identified } from './formatted-ids.js';
import { battleImporter } from './importers/battles.js';
import { clanImporter } from './importers/clans.js';
import { eventImporter } from './importers/events.js';
import type { Importer, ReadOptions } from './importers/importer.js';
import { playerImporter } from './importers/players.js';
import { readFile } from './read-file.js';
import { quoted, type RejectionRecord } from './records.js';
import type { StaysText } from './values/conversions.js';
import { ZoneClock } from './values/zone-clock.js';

const IMPORTERS = {
  events: eventImporter,
  battles: battleImporter,
  players: playerImporter,
  clans: clanImporter,
};

export type ImportKind = keyof typeof IMPORTERS;
export const IMPORT_KINDS = Object.keys(IMPORTERS) as ImportKind[];

/** The summary lists this many rejections. The database keeps every rejection. */
const MAX_LISTED_REJECTIONS = 20;

export interface ImportRequest extends ReadOptions {
  kind: ImportKind;
  /** Files and folders. */
  paths: string[];
  game: string;
  /** The time zone to give the game if the import creates it. An existing game must already be in this zone. */
  timezone?: string;
  dryRun?: boolean;
  maxEventNames?: number;
  onProgress?: (phase: 'Reading' | 'Storing', progress: number) => void;
  /** Called when some of the rows have been committed, and more will follow. */
  onStored?: (game: Game) => void;
}

/** The result of an import. `read` is the sum of `stored`, `duplicates`, `rejected` and `skipped`. */
export interface ImportSummary {
  read: number;
  stored: number;
  duplicates: number;
  rejected: number;
  skipped: number;
  /** The column that was taken for each field. */
  columns: Partial<Record<string, string>>;
  rejections: Omit<RejectionRecord, 'content'>[];
  warnings: string[];
  /** The files that could not be read, or not to their end, or had no usable row. */
  errors: string[];
}

/** Imports files into a game, creating the game if there are records to store. The caller runs the refresh job. */
export async function importFiles(pool: Db, request: ImportRequest): Promise<ImportSummary> {
  if (request.encoding !== undefined && !iconv.encodingExists(request.encoding)) {
    throw new InputError(
      `${quoted(request.encoding)} is not an encoding. Try windows-1252, windows-1251 or cp932.`,
    );
  }
  const eventNames = new EventNames(request.maxEventNames);
  const importer = IMPORTERS[request.kind](request, eventNames) as Importer<Identified>;
  const game = await findGame(pool, request.game);
  const timezone = await timezoneFor(pool, game, request);
  if (game) await eventNames.loadStoredNames(pool, game.id);
  if (request.fileTimezone !== undefined) await requireTimezone(pool, request.fileTimezone);

  return withConnection(pool, async (db) => {
    if (request.dryRun) await db.queryRunner!.startTransaction();
    try {
      return await Staging.use(db, importer.writer, (records) =>
        Staging.use(db, rejectionWriter, (rejections) =>
          new ImportRun(db, importer, { ...request, timezone }, records, rejections).run(),
        ),
      );
    } finally {
      if (request.dryRun) await db.queryRunner!.rollbackTransaction();
    }
  });
}

/** Returns the game's time zone, or the zone that a new game will get. Throws if the request names a different one. */
async function timezoneFor(db: Db, game: Game | null, request: ImportRequest): Promise<string> {
  const { timezone } = await checkNewGame(db, { slug: request.game, timezone: request.timezone });
  if (game && request.timezone !== undefined && game.timezone !== timezone) {
    throw new InputError(
      `${game.slug} is in ${game.timezone}, not ${timezone}. For a file whose times are in that zone, pass --file-timezone; updateGame changes the game's own.`,
    );
  }
  return game?.timezone ?? timezone;
}

/** One import: reads every file into temporary staging tables, checks the records as a whole, and then stores them. */
class ImportRun<Row extends Identified> {
  private readonly clock: ZoneClock;
  private readonly formattedIds = new FormattedIds();
  private readonly storedAsText = new Map<string, boolean>();
  /** Each warning, with the files that it is about. */
  private readonly warnings = new Map<string, Set<string>>();
  private readonly summary: ImportSummary = {
    ...{ read: 0, stored: 0, duplicates: 0, rejected: 0, skipped: 0 },
    ...{ columns: {}, rejections: [], warnings: [], errors: [] },
  };

  constructor(
    private readonly db: Db,
    private readonly importer: Importer<Row>,
    private readonly request: ImportRequest & { timezone: string },
    private readonly records: Staging<Row>,
    private readonly rejections: Staging<RejectionRecord>,
  ) {
    this.clock = new ZoneClock(request.fileTimezone ?? request.timezone);
  }

  async run(): Promise<ImportSummary> {
    await this.readAll();
    await this.records.flush();
    const existing = await findGame(this.db, this.request.game);
    await this.formattedIds.restore(this.records, existing?.id ?? null, this.warn);
    await this.importer.review?.(this.db, this.records, existing, this.warn);

    const { summary, records, rejections } = this;
    const game = await this.game();
    if (game) {
      await rejections.store(game.id);
      summary.stored = await records.store(game.id, (progress) => {
        this.request.onProgress?.('Storing', progress);
        if (progress < 1) this.request.onStored?.(game);
      });
    }
    return {
      ...summary,
      read: records.size + rejections.size + summary.skipped,
      duplicates: records.size - summary.stored,
      rejected: rejections.size,
      warnings: [...this.warnings].map(([warning, [first, ...others]]) =>
        first === undefined
          ? warning
          : `${first}${others.length > 0 ? ` and ${others.length} more` : ''}: ${warning}`,
      ),
    };
  }

  private readonly warn = (warning: string, path?: string): void => {
    const paths = this.warnings.get(warning) ?? new Set();
    this.warnings.set(warning, path === undefined ? paths : paths.add(path));
  };

  /**
   * Whether a column must stay text because the game already stores its property as text. An event's amounts are
   * always converted to numbers. A player's are not, or importing the same file again would overwrite stored values.
   */
  private readonly staysText: StaysText = async (column, wouldBe) => {
    const { db, request, storedAsText } = this;
    if (request.kind === 'battles' || (request.kind === 'events' && wouldBe === 'number')) return false;
    const property = column.replace(PROPERTY_BAG_PREFIX, '');
    if (!storedAsText.has(property)) {
      await this.records.flush();
      const game = await findGame(db, request.game);
      storedAsText.set(property, game !== null && (await isStoredAsText(db, game, request.kind, property)));
    }
    return storedAsText.get(property)!;
  };

  /** Stages the files of every requested path, and reports an error for each path that gave no usable row. */
  private async readAll(): Promise<void> {
    const inputs: { path: string; files: ListedFile[] }[] = [];
    for (const path of this.request.paths) inputs.push({ path, files: await listFiles(path, this.warn) });
    const totalBytes = inputs.flatMap(({ files }) => files).reduce((sum, file) => sum + file.bytes, 0);

    const { summary, records, rejections } = this;
    const currentCounts = (): [number, number, number] => [
      records.size + summary.skipped,
      rejections.size,
      summary.errors.length,
    ];
    let bytesDone = 0;
    let fileIndex = 0;
    for (const { path, files } of inputs) {
      const [usable, rejected, errors] = currentCounts();
      for (const file of files) {
        try {
          for await (const source of unpack(file, this.request, this.warn))
            await this.readOne(source, fileIndex++, (bytes) =>
              this.request.onProgress?.('Reading', (bytesDone + source.progress(bytes)) / totalBytes),
            );
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          summary.errors.push(`${file.path}: ${error.message}`);
        }
        bytesDone += file.bytes;
      }
      if (currentCounts()[0] === usable && summary.errors.length === errors) {
        const reason = summary.rejections[rejected]?.reason ?? '';
        const problem =
          rejections.size > rejected ? `No row could be used. ${reason}` : 'There are no rows to import.';
        summary.errors.push(`${path}: ${problem.trim()}`);
      }
    }
  }

  /** Stages one file. If the file turns out to be unreadable its rows are discarded, unless it is only truncated. */
  private async readOne(
    file: SourceFile,
    fileIndex: number,
    onProgress: (bytes: number) => void,
  ): Promise<void> {
    const path = file.name;
    const { summary } = this;
    const { skipped } = summary;
    const batches = readFile(
      file,
      this.importer,
      { ...this.request, clock: this.clock, staysText: this.staysText },
      {
        onProgress,
        onColumns: (columns) => Object.assign(summary.columns, columns),
        warn: (warning) => {
          this.warn(warning, path);
        },
      },
    );
    try {
      for await (const batch of batches) {
        this.formattedIds.observe(batch.records);
        await this.records.add(batch.records, fileIndex);
        await this.rejections.add(batch.rejections, fileIndex);
        summary.skipped += batch.skipped;
        for (const { source, line, reason } of batch.rejections.slice(
          0,
          MAX_LISTED_REJECTIONS - summary.rejections.length,
        )) {
          summary.rejections.push({ source, line, reason });
        }
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      summary.errors.push(`${path}: ${error.message}`);
      if (error instanceof TruncatedFileError) return;
      await this.records.discard(fileIndex);
      await this.rejections.discard(fileIndex);
      summary.skipped = skipped;
      summary.rejections = summary.rejections.filter(({ source }) => source !== path);
    }
  }

  /** Finds the game, and creates it if it is new and there are records to store. */
  private async game(): Promise<Game | null> {
    const { game: slug, timezone } = this.request;
    if (this.records.size === 0) return findGame(this.db, slug);
    return (await createGameIfNew(this.db, { slug, timezone })) ?? requireGame(this.db, slug);
  }
}
