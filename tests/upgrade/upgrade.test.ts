import { readdirSync, readFileSync } from 'node:fs';
import { restore } from '../../src/jobs/backup.js';
import { rollUpEvents } from '../../src/store/events/roll-up.js';
import { findGame } from '../../src/store/games.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { useDatabase } from '../support/database.js';
import { useBothBackends } from '../support/server.js';
import { post, tablesHolding } from '../support/tracking.js';
import { ERASED_PLAYER, FILES, LATE_MESSAGES, MESSAGES } from './studio.js';

const QUESTIONS = readFileSync('tests/upgrade/questions.graphql', 'utf8');
const RAW_TABLES = ['players', 'events', 'battles', 'clans', 'exposures', 'anonymous_ids', 'expired_days'];

/** The quick run takes only the oldest format, which goes through every migration. */
const FORMATS = process.env.TEST_EVERYTHING
  ? readdirSync('tests/upgrade').filter((name) => name.startsWith('format-'))
  : ['format-1'];

// Each folder has a release's backup, and the answers that the release itself gave. The tests follow one another.
describe.each(FORMATS)('%s', (format) => {
  const folder = `tests/upgrade/${format}`;
  const released = JSON.parse(readFileSync(`${folder}/answers.json`, 'utf8'));
  const database = useDatabase();
  let contents;
  beforeAll(async () => void (contents = await restore(database.db, `${folder}/backup`)));
  const server = useBothBackends(database, { runsJobs: false });

  async function refresh(options?) {
    for (const slug of new Set(FILES.map(({ game }) => game))) {
      const { id } = await findGame(database.db, slug);
      await refreshSummaries(database.db, id, options);
      await rollUpEvents(database.db, id, () => undefined);
    }
  }

  it('has rows in every table, and is migrated to the newest', async () => {
    expect(contents.tables.filter(({ rows }) => rows === 0)).toEqual([]);
    expect(await database.db.dataSource.showMigrations()).toBe(false);
  });

  it("gives the release's answers at once", async () => {
    expect(await server.ask(QUESTIONS)).toEqual(released.before);
  });

  // The first release saved none of these.
  if (format !== 'format-1')
    it('has the dashboards, alerts, rates and spend that were saved', async () => {
      expect(await server.ask(readFileSync('tests/upgrade/saved-work.graphql', 'utf8'))).toEqual(
        released.savedWork,
      );
    });

  it('finishes the changes that were waiting, and derives the same again from its raw rows', async () => {
    expect(released.refreshed).not.toEqual(released.before);
    await refresh();
    expect(await server.ask(QUESTIONS)).toEqual(released.refreshed);
    await refresh({ rebuild: true });
    expect(await server.ask(QUESTIONS)).toEqual(released.refreshed);
  });

  it('takes every file and message again with its old key, and adds nothing', async () => {
    const counts = () =>
      database.rows(`SELECT ${RAW_TABLES.map((table) => `(SELECT count(*) FROM ${table}) AS ${table}`)}`);
    const before = await counts();

    for (const { game, kind, name, content } of FILES) {
      const loading = database.load(kind, content, { game, name });
      if (game === 'archive') await expect(loading).rejects.toThrow('have expired');
      else await loading;
    }
    const batch = [...MESSAGES, ...LATE_MESSAGES];
    expect(await post(`${server.url}/v1/batch`, released.ingestKey, { batch })).toMatchObject({
      status: 200,
      accepted: batch.length,
    });
    await refresh();

    expect(await counts()).toEqual(before);
    expect(await tablesHolding(database, ERASED_PLAYER)).toEqual([]);
    // A file under another path has its bad row listed again.
    const answers = await server.ask(QUESTIONS);
    expect(answers).toEqual({
      ...released.refreshed,
      arena: { ...released.refreshed.arena, rejections: answers.arena.rejections },
    });
  });
});
