import { resolve } from 'node:path';
import type { Game } from '../entities/game.js';
import type { Import, ImportCounts, ImportedFile, ImportEffects } from '../entities/import.js';
import { withConnection, type Db } from '../store/database.js';
import { createGameIfNew, findGame, requireGame, updateGame } from '../store/games.js';
import { summariseAddedEvents, type AddedEvents } from '../store/imports/added.js';
import { beginImport, finishImport, recordEffects, whileImporting } from '../store/imports/records.js';
import { isStoredAsText } from '../store/text-properties.js';
import { EventNames } from './event-names.js';
import { PROPERTY_BAG_PREFIX } from './field-mapping.js';
import { refuseDoubles } from './history/refuse-doubles.js';
import { checkRequest, recordedOptions, type ImportRequest } from './import-request.js';
import { battleImporter } from './importers/battles.js';
import { clanImporter } from './importers/clans.js';
import { eventImporter } from './importers/events.js';
import type { Importer } from './importers/importer.js';
import { playerImporter } from './importers/players.js';
import { rateImporter } from './importers/rates.js';
import { spendImporter } from './importers/spend.js';
import { PathReader } from './read-paths.js';
import { StagedImport, type ImportedRecord } from './staged-import.js';
import type { StaysText } from './values/conversions.js';
import { ZoneClock } from './values/zone-clock.js';
import { Warnings } from './warnings.js';

const IMPORTERS = {
  events: eventImporter,
  battles: battleImporter,
  players: playerImporter,
  clans: clanImporter,
  rates: rateImporter,
  spend: spendImporter,
};

/** The result of an import. */
export interface ImportSummary
  extends ImportCounts, ImportEffects, Pick<PathReader<never>, 'columns' | 'rejections' | 'errors'> {
  /** The id of the import's record. Null for a dry run, and if there is no such game and nothing to create it for. */
  id: number | null;
  /** The formats in which the files were read, such as `amplitude` or `plain`. */
  formats: string[];
  warnings: string[];
  /** Set for a dry run of events. */
  preview?: AddedEvents;
}

/** Imports files into a game, creating the game if there are records to store. The caller runs the refresh job. */
export function importFiles(pool: Db, request: ImportRequest): Promise<ImportSummary> {
  // A dry run's undo doesn't free the event names of the import that it replaces, as a real one would.
  const countsStoredNames = !request.dryRun || request.replace === undefined;
  return withImportRun(pool, request, countsStoredNames, (run) => run.run());
}

/**
 * Reads and checks a request's files as if the import that it replaces were gone, and stores nothing. It throws what would
 * refuse them, and otherwise returns the files and the errors of those that can't be read.
 */
export function checkReplacement(
  pool: Db,
  request: ImportRequest,
): Promise<{ files: ImportedFile[]; errors: string[] }> {
  const onProgress = (_phase: string, fraction: number): void => request.onProgress?.('Checking', fraction);
  return withImportRun(pool, { ...request, onProgress }, false, (run) => run.check());
}

async function withImportRun<Result>(
  pool: Db,
  request: ImportRequest,
  countsStoredNames: boolean,
  work: (run: ImportRun) => Promise<Result>,
): Promise<Result> {
  const game = await findGame(pool, request.game);
  const timezone = await checkRequest(pool, game, request);
  const names = new EventNames(request.maxEventNames);
  if (game && countsStoredNames) await names.loadStoredNames(pool, game.id);

  let staged: StagedImport;
  const importer = IMPORTERS[request.kind](request, names, {
    onMessage: (message) => {
      staged.observe(message);
    },
    onPlainReading: (vendor) => staged.plainlyRead.add(vendor),
  }) as Importer<ImportedRecord>;
  if (request.sample) request.sample.fields = importer.mapping.fields;
  return withConnection(pool, (db) =>
    StagedImport.use(db, importer.writer, (empty) =>
      work(new ImportRun(db, importer, { ...request, timezone }, (staged = empty))),
    ),
  );
}

/** One import: reads every file into temporary staging tables, checks the records as a whole, and then stores them. */
class ImportRun {
  private readonly storedAsText = new Map<string, boolean>();
  private readonly warnings = new Warnings();
  private readonly reader: PathReader<ImportedRecord>;
  private readonly effects: ImportEffects = {};

  constructor(
    private readonly db: Db,
    private readonly importer: Importer<ImportedRecord>,
    private readonly request: ImportRequest & { timezone: string },
    private readonly staged: StagedImport,
  ) {
    const options = {
      ...request,
      clock: new ZoneClock(request.fileTimezone ?? request.timezone),
      staysText: this.staysText,
      warn: this.warnings.warn,
      onProgress: (fraction: number) => request.onProgress?.('Reading', fraction),
    };
    this.reader = new PathReader(importer, options, staged);
  }

  async run(): Promise<ImportSummary> {
    const { db, request, reader, staged } = this;
    const existing = await this.read();
    await this.importer.review?.(db, staged.records, existing, this.warnings.warn);

    const { game: slug, timezone } = request;
    const game = staged.isEmpty
      ? await findGame(db, slug)
      : ((await createGameIfNew(db, { slug, timezone })) ?? (await requireGame(db, slug)));
    const outcome = game
      ? await whileImporting(db, game.id, (current) => this.store(current))
      : { id: null, ...this.counts(0) };
    return {
      ...outcome,
      formats: [...new Set([...reader.files.values()].map(({ format }) => format))],
      ...this.effects,
      columns: reader.columns,
      rejections: reader.rejections,
      warnings: this.warnings.list(),
      errors: reader.errors,
    };
  }

  async check(): Promise<{ files: ImportedFile[]; errors: string[] }> {
    const { db, reader, staged } = this;
    const game = await this.read();
    // The records are compared only with each other here, since the game still has those that they replace.
    await this.importer.review?.(db, staged.records, null, this.warnings.warn);
    if (game) await staged.records.refuseExpired(game);
    return { files: [...reader.files.values()], errors: reader.errors };
  }

  /** Stages the files, and refuses them if they would double the game's events. Returns the game, if it exists. */
  private async read(): Promise<Game | null> {
    const { db, request, reader, staged } = this;
    const { warn } = this.warnings;
    await reader.read(request.uploaded ? [request.uploaded] : request.paths);
    await staged.records.flush();
    const game = await findGame(db, request.game);
    await staged.restoreIds(game, warn);
    if (game && request.kind === 'events') await refuseDoubles({ db, game, request, reader, staged, warn });
    return game;
  }

  /** Records the import, and stores what it has staged. Links go first, so that a device's events go straight to its account. */
  private async store(game: Game): Promise<Pick<ImportSummary, 'id' | 'preview' | keyof ImportCounts>> {
    const { db, request, effects } = this;
    const { records, rejections, history, purchases } = this.staged;
    await records.refuseExpired(game);
    const revenueSettings = await purchases.newSettings(db, game, this.warnings.warn);
    const record = await this.begin(game);
    const importId = record.id;
    const onCommit = (phase: string) => (progress: number) => request.onProgress?.(phase, progress);

    await rejections.store(game.id);
    if (revenueSettings.length > 0) effects.revenueSettings = revenueSettings;
    const profiles = await (request.kind === 'players' ? records : history.traits).countDistinct('playerId');
    if (profiles > 0) effects.profiles = profiles;
    if (this.staged.hasExposures) effects.hasExposures = true;
    await recordEffects(db, importId, effects);
    if (effects.revenueSettings && !request.dryRun) await updateGame(db, game, { revenueSettings });
    const merges = await history.links.store(game.id, { importId, onCommit: onCommit('Linking') });
    if (merges > 0) effects.merges = merges;
    await recordEffects(db, importId, effects);

    const stored = await records.store(game.id, {
      importId,
      onCommit(progress) {
        onCommit('Storing')(progress);
        if (progress < 1) request.onStored?.(game);
      },
    });
    await history.traits.store(game.id, { importId, onCommit: onCommit('Profiles') });
    const counts = this.counts(stored);
    await finishImport(db, importId, { counts, warnings: this.warnings.list() });

    if (!request.dryRun) return { id: importId, ...counts };
    if (request.kind !== 'events') return { id: null, ...counts };
    const preview = await summariseAddedEvents(
      db,
      {
        id: game.id,
        timezone: game.timezone,
        revenueSettings: effects.revenueSettings ?? game.revenueSettings,
      },
      record,
    );
    return { id: null, ...counts, preview };
  }

  private begin(game: Game): Promise<Import> {
    const { request, reader } = this;
    const upload = request.uploaded?.upload;
    return beginImport(
      this.db,
      {
        gameId: game.id,
        kind: request.kind,
        paths: upload ? [upload.name] : request.paths.map((path) => resolve(path)),
        // A preview must not take over, and so lock, the record of a running import of the same upload.
        uploadId: request.dryRun ? null : (upload?.id ?? null),
        options: recordedOptions(request),
        files: [...reader.files.values()],
        counts: { ...this.counts(0), duplicates: 0 },
        warnings: this.warnings.list(),
        errors: reader.errors,
        ...(this.staged.span ?? { earliest: null, latest: null }),
      },
      request,
    );
  }

  private counts(stored: number): ImportCounts {
    const { records, rejected, skipped } = this.reader.counts;
    return { read: records + rejected + skipped, stored, duplicates: records - stored, rejected, skipped };
  }

  /**
   * Whether a column must stay text because the game already stores its property as text. An event's amounts are
   * always converted to numbers. A player's are not, or importing the same file again would overwrite stored values.
   */
  private readonly staysText: StaysText = async (column, wouldBe) => {
    const { db, request, storedAsText } = this;
    if (
      !['events', 'players', 'clans'].includes(request.kind) ||
      (request.kind === 'events' && wouldBe === 'number')
    )
      return false;
    const property = column.replace(PROPERTY_BAG_PREFIX, '');
    if (!storedAsText.has(property)) {
      await this.staged.records.flush();
      const game = await findGame(db, request.game);
      storedAsText.set(property, game !== null && (await isStoredAsText(db, game, request.kind, property)));
    }
    return storedAsText.get(property)!;
  };
}
