import { readdirSync, readFileSync } from 'node:fs';
import { jest } from '@jest/globals';
import pg from 'pg';
import { loadDemo } from '../../src/jobs/load-demo.js';
import { eventStats } from '../../src/reports/events/event-stats.js';
import { funnelReport } from '../../src/reports/events/funnel.js';
import { openPool } from '../../src/store/database.js';
import { DISTRIBUTED_TABLES } from '../../src/store/distribution.js';
import { requireGame } from '../../src/store/games.js';
import { migrate } from '../../src/store/migrate.js';
import { computeFeatures } from '../../src/store/models/feature-query.js';
import { readTimelines } from '../../src/store/propensity/timelines.js';
import { readsOf } from '../../src/store/reads/reads.js';
import { withSummarySnapshot } from '../../src/store/snapshots.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { comeback } from '../support/cli.js';
import { createDatabase, everything, useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { formCluster, workerUrls } from '../support/nodes.js';

const database = useDatabase();
const TABLES = Object.keys(DISTRIBUTED_TABLES);

describe("the schema keeps Citus's rules:", () => {
  const found = async (text, ...values) => (await database.rows(text, ...values)).flatMap(Object.values);
  const PLACED = `unnest($1::regclass[], $2::text[]) AS placed (id, name) LEFT JOIN pg_attribute ON attrelid = id AND attname = name`;
  const placed = [TABLES, Object.values(DISTRIBUTED_TABLES)];

  it('a table of players is distributed, unless it is known to stay', async () => {
    const ofPlayers = await found(
      `SELECT relname::text FROM pg_attribute JOIN pg_class ON oid = attrelid
       WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND attname = 'player_id' ORDER BY 1`,
    );
    expect(ofPlayers.filter((table) => !TABLES.includes(table))).toEqual(['anonymous_ids', 'poll_gaps']);
  });

  it('each is placed by a column of one type, which every unique key includes', async () => {
    expect(
      await found(
        `SELECT DISTINCT concat_ws(' ', atttypid::regtype, attcollation::regcollation, attnotnull) FROM ${PLACED}`,
        ...placed,
      ),
    ).toEqual(['text "C" t']);
    expect(
      await found(
        `SELECT indexrelid::regclass FROM ${PLACED} JOIN pg_index ON indrelid = id WHERE indisunique AND attnum <> ALL(indkey)`,
        ...placed,
      ),
    ).toEqual([]);
  });

  it('none has a trigger, a foreign key either way, or a sequence', async () => {
    expect(
      await found(
        `SELECT tgname FROM pg_trigger WHERE tgrelid = ANY($1::regclass[]) AND NOT tgisinternal
         UNION SELECT conname FROM pg_constraint WHERE contype = 'f' AND (conrelid = ANY($1) OR confrelid = ANY($1))
         UNION SELECT relname FROM pg_depend JOIN pg_class ON oid = objid WHERE refobjid = ANY($1) AND relkind = 'S'`,
        TABLES,
      ),
    ).toEqual([]);
  });

  it("no write reads the clock in an upsert, or changes a row's place", () => {
    const sources = readdirSync('src', { recursive: true }).filter((name) => name.endsWith('.ts'));
    const write = new RegExp(`(?:INSERT INTO|UPDATE) (?:${TABLES.join('|')})\\b[^\`]*`, 'g');
    const writes = sources.flatMap((name) => readFileSync(`src/${name}`, 'utf8').match(write) ?? []);

    expect(writes.length).toBeGreaterThan(10);
    expect(
      writes.filter((text) => /DO UPDATE[^]*now\(\)|SET ((?!WHERE)[^])*\b(player_id|tag) =/.test(text)),
    ).toEqual([]);
  });
});

it('says what a database lacks to be distributed', async () => {
  const { code, stderr } = await comeback(
    { DATABASE_URL: await createDatabase('template0', "ENCODING 'UTF8'") },
    'migrate',
    '--distribute',
  );

  expect([code, stderr]).toEqual([1, expect.stringContaining('Only a Citus database can be distributed.')]);
});

(workerUrls().length > 0 ? describe : describe.skip)('on Citus', () => {
  let game;
  beforeAll(async () => {
    await loadDemo(database.db, 60);
    game = await requireGame(database.db, 'demo');
  });

  it('a populated database is distributed whole, and once', async () => {
    const url = await createDatabase('template0', "ENCODING 'UTF8'");
    const pool = await openPool(url);
    await migrate(pool);
    await loadDemo(pool.manager, 60);
    const before = await everything(pool.manager);
    await formCluster(process.env.TEST_SERVER_URL, new URL(url).pathname.slice(1));
    const distribute = async () => (await comeback({ DATABASE_URL: url }, 'migrate', '--distribute')).stdout;

    expect(await distribute()).toContain('Distributed players, events,');
    expect(await distribute()).toContain('It is already distributed.');
    expect(await everything(pool.manager)).toEqual(before);
    const nodes = await pool.query(
      `SELECT DISTINCT nodename, nodeport FROM citus_shards WHERE table_name = 'events'::regclass`,
    );
    expect(nodes).toHaveLength(workerUrls().length);
    expect(await pool.query(`SELECT pg_relation_size('events') AS bytes`)).toEqual([{ bytes: 0 }]);
    await pool.destroy();
  });

  /** For each scan of events in the statements of `work`, whether a worker aggregates its rows before it sends any. */
  async function aggregatedOnWorkers(work, wanted) {
    const spy = jest.spyOn(pg.Client.prototype, 'query');
    await work();
    const statements = spy.mock.calls.map(([first, values]) => ({
      text: first.text ?? first,
      values: first.values ?? values,
    }));
    spy.mockRestore();
    const { text, values } = statements.find((statement) => wanted.test(statement.text));
    const verdicts = new Set();
    (function walk(node, isRemote, isAggregated) {
      if (node === null || typeof node !== 'object') return;
      if (/^events/.test(node['Relation Name'])) verdicts.add(isAggregated);
      for (const [key, child] of Object.entries(node))
        walk(
          child,
          isRemote || key === 'Remote Plan',
          isAggregated || (isRemote && node['Node Type'] === 'Aggregate'),
        );
    })(await database.rows(`EXPLAIN (FORMAT JSON) ${text}`, ...values), false, false);
    return [...verdicts];
  }

  const BY_COUNTRY = { breakdown: { by: 'PROPERTY', name: 'country' } };
  const stats = (question) => () =>
    eventStats(
      readsOf(database.db, game),
      { groupBy: ['$event'], measures: [{ aggregate: 'PLAYERS' }], ...question },
      { first: 10 },
    );
  const funnel = (question) => () =>
    funnelReport(readsOf(database.db, game), {
      steps: [{ event: 'battle' }, { event: 'purchase' }],
      withinHours: 24,
      ...question,
    });

  it.each([
    [
      'a refresh',
      () => refreshSummaries(database.db, game.id, { rebuild: true }),
      /INSERT INTO player_summaries/,
    ],
    ['event statistics', stats({}), /grouped/],
    ['event statistics with a breakdown', stats(BY_COUNTRY), /grouped/],
    ['a funnel', funnel({}), /string_agg\(/],
    [
      'a funnel with a breakdown and a held property',
      funnel({ ...BY_COUNTRY, holding: ['mode'] }),
      /string_agg\(/,
    ],
    [
      "a segmentation's features",
      () => computeFeatures(database.db, game, [{ kind: 'WIN_RATE', firstDays: null }]),
      /behaviour/,
    ],
    [
      "features of players' first days",
      () => computeFeatures(database.db, game, [{ kind: 'WIN_RATE', firstDays: 3 }]),
      /behaviour/,
    ],
    [
      "a propensity model's timelines",
      () =>
        readTimelines(readsOf(database.db, game), { events: [], categories: [], measures: [] }, 7, [
          { playerId: 'a', cutOff: 0 },
        ]),
      /string_agg\(/,
    ],
  ])('the workers aggregate the events of %s', async (_, work, wanted) => {
    expect(await aggregatedOnWorkers(work, wanted)).toEqual([true]);
  });

  it('a refresh commits only after those who are reading summaries', async () => {
    const versions = (db) => db.query('SELECT DISTINCT version FROM player_summaries');
    let refreshing;
    await withSummarySnapshot(database.db, game.id, async (db) => {
      const before = await versions(db);
      refreshing = refreshSummaries(database.db, game.id, { rebuild: true });
      await eventually(
        async () =>
          (
            await db.query(
              `SELECT FROM pg_locks WHERE locktype = 'advisory' AND NOT granted AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`,
            )
          ).length,
      );
      expect(await versions(db)).toEqual(before);
    });
    expect(await refreshing).toBe(60);
  });
});
