import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { backUp, restore } from '../../src/jobs/backup.js';
import { loadDemo } from '../../src/jobs/load-demo.js';
import { openPool, urlOf } from '../../src/store/database.js';
import { createGame } from '../../src/store/games.js';
import { comeback } from '../support/cli.js';
import { createDatabase, everything, useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { jsonLines, permissionsUnder, tempFolder } from '../support/files.js';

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
    const unversioned = `SELECT to_jsonb(s) - 'version' AS row FROM game_summaries s ORDER BY game_id`;
    expect(await db.query(unversioned)).toEqual(await database.rows(unversioned));
    expect(await everything(db)).toEqual({ ...original, game_summaries: expect.anything() });
    expect((await createGame(db, { slug: 'third' })).id).toBe(3);
  });
});

it('is private to its owner', async () => {
  const folder = join(tempFolder(), 'backups', 'today');
  await backUp(database.db, folder);
  expect(permissionsUnder(dirname(folder))).toEqual(['600', '700']);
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

it('has an export write again what changes differently after a restore', async () => {
  const [folder, to] = [newFolder(), tempFolder()];
  await backUp(database.db, folder);
  const exported = async (db, price) => {
    const file = join(tempFolder(), 'events.jsonl');
    writeFileSync(file, jsonLines({ player: 'a', time: '2024-01-01T12:00:00Z', event: 'buy', price }));
    const env = { DATABASE_URL: urlOf(db) };
    await comeback(env, 'import', 'events', file, '--game', 'odd');
    await comeback(env, 'export', '--game', 'odd', '--to', to, '--format', 'csv');
    return readFileSync(join(to, 'events/buy/day=2024-01-01/data.csv'), 'utf8');
  };

  expect(await exported(database.db, 7777)).toContain(',7777');
  await inNewDatabase(async (db) => {
    await restore(db, folder);
    expect(await exported(db, 8888)).toContain(',8888');
  });
});
