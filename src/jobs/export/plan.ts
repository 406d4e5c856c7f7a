import { hash } from 'node:crypto';
import { FeatureSet } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import { Model } from '../../entities/model.js';
import type { Db } from '../../store/database.js';
import {
  readDayVersions,
  readTableStamps,
  readDayContents,
  inferPropertyTypes,
} from '../../store/exports/metadata.js';
import * as tables from '../../store/exports/tables.js';
import { exportModel } from '../models/model-file.js';
import { widenColumns, type Column } from './columns.js';
import type { Manifest } from './manifest.js';

/** The top-level folders of an export. */
export const FOLDERS = [
  'events',
  'battles',
  'players',
  'clans',
  'player_days',
  'daily_retention',
  'player_segments',
  'player_scores',
  'exposures',
  'models',
];

/**
 * A file that the export should have, made from a table's rows or from text. Its `stamp` changes whenever its content
 * would. `hasExpired` means that its raw rows have been deleted, so the file is neither rewritten nor removed.
 */
export type PlannedFile = { path: string; stamp: string; hasExpired?: boolean } & (
  { table: () => tables.ExportTable; properties?: Column[] } | { text: string }
);

/**
 * Lists every file that the export should have, and updates the manifest's days and columns. Versions are read before
 * rows are, so data that changes during a run is at worst written twice.
 */
export async function planFiles(
  db: Db,
  game: Game,
  manifest: Manifest,
  onProgress: (fraction: number) => void,
): Promise<PlannedFile[]> {
  await inspectChangedDays(db, game, manifest, onProgress);
  return [
    ...dayFiles(game, manifest),
    ...(await tableFiles(db, game, manifest)),
    ...(await modelFiles(db, game, manifest)),
  ];
}

/** Reads the event names and property types of each day whose version has changed, and records them in the manifest. */
async function inspectChangedDays(
  db: Db,
  game: Game,
  manifest: Manifest,
  onProgress: (fraction: number) => void,
): Promise<void> {
  const versions = await readDayVersions(db, game);
  const isCurrent = (day: string): boolean =>
    hasExpired(game, day) || versions[day] === manifest.dayVersions[day];
  const changed = Object.keys(versions).filter((day) => !isCurrent(day));
  const events = new Map(
    manifest.events.map((event) => [event.name, { ...event, days: event.days.filter(isCurrent) }]),
  );
  const battleDays = manifest.battleDays.filter(isCurrent);
  const reserved = [...Object.keys(tables.EVENT_COLUMNS), 'day'];

  for (const [done, day] of changed.entries()) {
    const contents = await readDayContents(db, game, day);
    if (contents.hasBattles) battleDays.push(day);
    for (const { name, properties } of contents.events) {
      const { columns = [], days = [] } = events.get(name) ?? {};
      events.set(name, {
        name,
        folder: folderName(name),
        columns: widenColumns(columns, properties, reserved),
        days: [...days, day],
      });
    }
    onProgress(done / changed.length);
  }
  Object.assign(manifest, {
    dayVersions: versions,
    battleDays,
    events: [...events.values()].filter(({ days }) => days.length > 0),
  });
}

function hasExpired({ firstKeptDay }: Game, day: string): boolean {
  return firstKeptDay !== null && day < firstKeptDay;
}

/** Plans a file for each event name and day, and one for each day's battles. */
function dayFiles(game: Game, { events, battleDays, dayVersions, format }: Manifest): PlannedFile[] {
  return [
    // The stamp includes the columns, so a change of them rewrites all of an event's files, and they keep one schema.
    ...events.flatMap(({ name, columns, days }) =>
      days.map((day) => ({
        path: `events/${folderName(name)}/day=${day}/data.${format}`,
        stamp: `${dayVersions[day]!} ${digest(JSON.stringify(columns))}`,
        table: () => tables.eventsTable(game, name, day),
        properties: columns,
        hasExpired: hasExpired(game, day),
      })),
    ),
    ...battleDays.map((day) => ({
      path: `battles/day=${day}/data.${format}`,
      stamp: String(dayVersions[day]),
      table: () => tables.battlesTable(game, day),
      hasExpired: hasExpired(game, day),
    })),
  ];
}

/** Plans the tables that are exported as a single file, and updates the manifest's player and clan columns. */
async function tableFiles(db: Db, game: Game, manifest: Manifest): Promise<PlannedFile[]> {
  const stamps = await readTableStamps(db, game);
  const files: PlannedFile[] = [];
  for (const [folder, stamp, tableOf, columns] of [
    ['players', stamps.players, tables.playersTable, 'playerColumns'],
    ['clans', stamps.clans, tables.clansTable, 'clanColumns'],
    ['player_days', stamps.players, tables.playerDaysTable],
    ['daily_retention', stamps.retention, tables.retentionTable],
    ['player_segments', stamps.segments, tables.segmentsTable],
    ['player_scores', stamps.scores, tables.scoresTable],
    ['exposures', stamps.exposures, tables.exposuresTable],
  ] as const) {
    if (stamp === null) continue;
    const [path, table] = [`${folder}/data.${manifest.format}`, tableOf(game)];
    if (columns && manifest.files[path] !== stamp)
      manifest[columns] = widenColumns(
        manifest[columns],
        await inferPropertyTypes(db, table),
        Object.keys(table.columns),
      );
    files.push({ path, stamp, table: () => table, properties: columns && manifest[columns] });
  }
  return files;
}

/** Plans a JSON file for each version of each model, and a file of its training features if it has stored them. */
async function modelFiles(db: Db, game: Game, { format }: Manifest): Promise<PlannedFile[]> {
  const files: PlannedFile[] = [];
  for (const model of await db.findBy(Model, { gameId: game.id })) {
    const folder = `models/${folderName(model.name)}/v${model.version}`;
    const text = JSON.stringify(await exportModel(db, model));
    files.push({ path: `${folder}/model.json`, stamp: digest(text), text });

    const set =
      model.featureSetId === null ? null : await db.findOneBy(FeatureSet, { id: model.featureSetId });
    if (!set) continue;
    const names = set.definitions.map(({ name }) => name);
    files.push({
      path: `${folder}/features.${format}`,
      // A feature set changes only when a player is erased, which lowers its count of players.
      stamp: `${set.computedAt.toISOString()} ${set.players}`,
      table: () => tables.featuresTable(game, set.id, names),
      properties: widenColumns(
        [],
        names.map((name) => [name, ['double precision']]),
        ['player_id'],
      ),
    });
  }
  return files;
}

/**
 * Turns an event's or a model's name into a safe folder name. A plain lower-case name is kept. Any other is simplified
 * and gets a digest, which keeps names distinct even on disks that ignore case.
 */
function folderName(name: string): string {
  if (/^[a-z0-9][a-z0-9_-]{0,79}$/.test(name) && !/^(con|prn|aux|nul|com\d|lpt\d)$/.test(name)) return name;
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? ['x'];
  return `${words.join('_').slice(0, 60)}~${digest(name)}`;
}

function digest(text: string): string {
  return hash('sha256', text).slice(0, 12);
}
