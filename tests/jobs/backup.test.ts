import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { backUp, restore } from '../../src/jobs/backup.js';
import { loadDemo } from '../../src/jobs/load-demo.js';
import { openPool } from '../../src/store/database.js';
import { createGame } from '../../src/store/games.js';
import { comeback } from '../support/cli.js';
import { createDatabase, useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { jsonLines, tempFolder } from '../support/files.js';

const database = useDatabase();
const newFolder = () => join(tempFolder(), 'backup');

beforeAll(async () => {
  await loadDemo(database.db, 60);
  await database.load(
    'players',
    jsonLines({ player: 'a\tb', name: 'Line\nbreak \\. \\N 😀', share: 0.1 + 0.2 }),
    { game: 'odd' },
  );
  await comeback(
    { DATABASE_URL: database.url },
    'run',
    'train-segments',
    '--game',
    'demo',
    '--max-clusters',
    '3',
  );
});

/** Every row of every table. */
async function everything(db) {
  const tables = await db.query(
    `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'migrations' ORDER BY 1`,
  );
  const contents = {};
  for (const { tablename } of tables)
    contents[tablename] = (await db.query(`SELECT t::text AS row FROM ${tablename} t`))
      .map(({ row }) => row)
      .sort();
  return contents;
}

async function inNewDatabase(work) {
  const pool = await openPool(await createDatabase());
  await work(pool.manager, pool).finally(() => pool.destroy());
}

it('brings every row to an embedded database and back, and hands out no id twice', async () => {
  const [first, second, embedded] = [newFolder(), newFolder(), { COMEBACK_DATA_DIR: tempFolder() }];
  for (const [env, ...command] of [
    [{ DATABASE_URL: database.url }, 'backup', first],
    [embedded, 'restore', first],
    [embedded, 'backup', second],
  ])
    expect(await comeback(env, ...command)).toMatchObject({ code: 0, stderr: '' });

  const original = await everything(database.db);
  expect(original.segment_labels).toHaveLength(60);
  await inNewDatabase(async (db) => {
    await restore(db, second);
    expect(await everything(db)).toEqual(original);
    expect((await createGame(db, { slug: 'third' })).id).toBe(3);
  });
});

it('is of one instant while writes go on', async () => {
  const folder = newFolder();
  let saving;
  await database.db.transaction(async (db) => {
    await db.query('LOCK TABLE players');
    saving = backUp(database.db, folder);
    await eventually(
      async () =>
        (
          await database.rows(
            `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
          )
        ).length,
    );
    await db.query(`INSERT INTO players (game_id, player_id) VALUES (1, 'late')`);
  });
  expect((await saving).tables.find(({ name }) => name === 'players').rows).toBe(61);
});

it("migrates an older version's backup", async () => {
  const folder = newFolder();
  await inNewDatabase(async (db, pool) => {
    await createGame(db, { slug: 'old' });
    await pool.undoLastMigration();
    await backUp(db, folder);
  });
  await inNewDatabase(async (db, pool) => {
    await restore(db, folder);
    expect(await db.query('SELECT slug FROM games')).toEqual([{ slug: 'old' }]);
    expect(await pool.showMigrations()).toBe(false);
  });
});

it('refuses a used database, and a damaged or newer backup, and loads nothing of it', async () => {
  const folder = newFolder();
  await backUp(database.db, folder);
  await expect(backUp(database.db, folder)).rejects.toThrow('exists already');
  await expect(restore(database.db, folder)).rejects.toThrow('This database has been used.');

  await inNewDatabase(async (db) => {
    const [events, manifest] = ['events.tsv.gz', 'manifest.json'].map((name) => join(folder, name));
    writeFileSync(events, readFileSync(events).subarray(0, -100));
    await expect(restore(db, folder)).rejects.toThrow(
      /events.tsv.gz is damaged or missing: unexpected end of file/,
    );
    rmSync(events);
    await expect(restore(db, folder)).rejects.toThrow(/events.tsv.gz is damaged or missing/);
    writeFileSync(manifest, readFileSync(manifest, 'utf8').replace('CreateModels', 'Later'));
    await expect(restore(db, folder)).rejects.toThrow('The backup is from a newer version');
    expect(Object.values(await everything(db)).flat()).toEqual([]);
  });
});
