import { randomBytes } from 'node:crypto';
import { loadAllJobs } from '../../src/jobs/handlers.js';
import { importAndRefresh } from '../../src/jobs/import-and-refresh.js';
import { openPool } from '../../src/store/database.js';
import { createGame } from '../../src/store/games.js';
import { tempFile } from './files.js';
import { createOnEveryNode } from './nodes.js';

/** A new database, cloned from the migrated template unless another is named. */
export function createDatabase(template = process.env.TEST_TEMPLATE, options = '') {
  const name = `${process.env.TEST_TEMPLATE}_${randomBytes(4).toString('hex')}`;
  return createOnEveryNode(process.env.TEST_SERVER_URL, name, `TEMPLATE ${template} ${options}`);
}

/** Gives a test file its own database. Tests stay apart by each using a game of their own. */
export function useDatabase() {
  let source;
  let games = 0;
  const database = {
    url: '',
    db: undefined,
    rows: (text, ...values) => database.db.query(text, values),
    newSlug: () => `game${++games}`,
    newGame: (timezone = 'UTC') => createGame(database.db, { slug: database.newSlug(), timezone }),

    /** Imports `content` as a file, into a new game unless one is named. */
    async load(kind, content, { name, game = database.newSlug(), ...options } = {}) {
      const summary = await importAndRefresh(database.db, {
        kind,
        paths: [tempFile(content, name)],
        game,
        ...options,
      });
      return { ...summary, game };
    },
  };
  beforeAll(async () => {
    // Jest's module loader fails if two imports that share a module overlap, as when two jobs start together.
    await loadAllJobs();
    database.url = await createDatabase();
    source = await openPool(database.url, { size: 10 });
    database.db = source.manager;
  });
  afterAll(() => source.destroy());
  return database;
}

/** Every row of every table that a backup has. */
export async function everything(db) {
  const tables = await db.query(
    `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename NOT IN ('migrations', 'change_log') ORDER BY 1`,
  );
  const contents = {};
  for (const { tablename } of tables)
    contents[tablename] = (await db.query(`SELECT t::text AS row FROM ${tablename} t`))
      .map(({ row }) => row)
      .sort();
  return contents;
}
