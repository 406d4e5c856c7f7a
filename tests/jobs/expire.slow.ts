import fc from 'fast-check';
import { writeRecords } from '../../src/ingest/write-records.js';
import { erasePlayers } from '../../src/jobs/erase.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import { Scheduler } from '../../src/jobs/scheduler.js';
import { markDueDaysExpired, gamesToExpire } from '../../src/store/expiry/expire.js';
import { gameById, requireGame, updateGame } from '../../src/store/games.js';
import { computeFeatures } from '../../src/store/models/feature-query.js';
import { countActivityByMode, samplePlayers } from '../../src/store/models/feature-samples.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { eventWriter } from '../../src/store/write/event-writer.js';
import { duck } from '../peers/duckdb.js';
import { log } from '../support/battles.js';
import { busyWorlds, writeWorld } from '../support/busy-worlds.js';
import { comeback } from '../support/cli.js';
import { useDatabase } from '../support/database.js';
import { derived as derivedRows } from '../support/derived.js';
import { experimentTools } from '../support/experiments.js';
import { jsonLines, tempFolder } from '../support/files.js';
import { PLACES } from '../support/random-worlds.js';
import { useBothBackends } from '../support/server.js';
import { tablesHolding, track, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useBothBackends(database);

const REVENUE = { event: 'purchase', amountProperty: 'price', currencyProperty: 'currency' };
const EXPIRED = "BAD_USER_INPUT: The game's events and battles before 2024-01-03 have expired";
const run = ({ id }, name, parameters = {}) => runJobNow(database.db, { gameId: id, name, parameters });

async function keepFrom(game, day) {
  const [{ days }] = await database.rows(
    'SELECT (now() AT TIME ZONE $1)::date - $2::date AS days',
    game.timezone,
    day,
  );
  await updateGame(database.db, game, { keepEventsDays: days });
}

async function expireBefore(game, day) {
  await keepFrom(game, day);
  return run(game, 'expire');
}

const play = (player, day, more = {}) => ({
  player,
  time: `2024-01-0${day}T12:00:00Z`,
  event: 'play',
  ...more,
});

/** A and B start on the 1st. A is back on the 2nd and 3rd, and B on the 4th. */
async function smallGame() {
  const game = await trackedGame(database, server);
  const events = [
    play('a', 1),
    play('b', 1, { friend: 'a' }),
    play('a', 2),
    play('a', 3),
    play('b', 4),
    play('c', 5),
  ];
  await database.load('events', jsonLines(...events), { game: game.slug });
  return game;
}

async function retained(game, input = '') {
  const { retention } = await server.game(
    game.slug,
    `retention(input: {offsets: [0, 1, 2, 3] ${input}}) { series { overall { points { retained } } } }`,
  );
  return retention.series[0].overall.points.map((point) => point.retained);
}

const FEATURES = [
  { kind: 'WIN_RATE', firstDays: null },
  { kind: 'BATTLES', firstDays: 7 },
  { kind: 'MODE_SHARE', argument: 'heist', firstDays: null },
];

async function derived(game) {
  return {
    summaries: (await derivedRows(database, game)).players,
    retention: await database.rows('SELECT * FROM daily_retention WHERE game = $1 ORDER BY 2, 3', game.slug),
    features: await computeFeatures(database.db, await gameById(database.db, game.id), FEATURES),
    mix: await countActivityByMode(database.db, game, await samplePlayers(database.db, game, 100)),
    events: await server.game(
      game.slug,
      'eventStats(input: {groupBy: ["$day", "$event", "mode"]}, first: 1000) { groups { key values } }',
    ),
  };
}

it.each([PLACES[1], PLACES[4]])(
  'changes no summary, feature or rollup, also after a rebuild, in $timezone',
  async ({ timezone, firstDay }) => {
    const [world] = fc.sample(busyWorlds(firstDay, 20), { seed: 11, numRuns: 1 });
    const game = await database.newGame(timezone);
    await updateGame(database.db, game, { revenue: REVENUE });
    await writeWorld(database.db, game, world);
    // A log that was full, and runs across the first cut.
    const start = Date.parse(firstDay) + 6.5 * 86_400_000;
    await database.load('battles', JSON.stringify(log('2PP', start, 25)), { game: game.slug });
    const before = await derived(game);
    const count = async () =>
      (await database.rows('SELECT count(*) FROM activity WHERE game_id = $1', game.id))[0].count;
    let left = await count();

    for (const days of [7, 14, 30]) {
      const { rows } = await expireBefore(
        game,
        new Date(Date.parse(firstDay) + days * 86_400_000).toISOString().slice(0, 10),
      );
      expect(rows).toBeGreaterThan(20);
      expect(await count()).toBe((left -= rows));
      await database.rows(
        `UPDATE player_summaries SET active_days = '{}', activity = '', sessions = '', open_sessions = '', play_totals = '[]' WHERE game_id = $1`,
        game.id,
      );
      await run(game, 'rebuild');
      await run(game, 'roll-up');
      expect(await derived(game)).toEqual(before);
    }
    expect(left).toBe(0);
  },
);

it('is off until it is set, and then runs by itself', async () => {
  const game = await smallGame();
  const settings = () => server.game(game.slug, 'keepEventsDays firstKeptDay');
  await new Scheduler(database.db).runOnce();
  expect(await settings()).toEqual({ keepEventsDays: null, firstKeptDay: null });
  expect(await game.events()).toHaveLength(6);

  const update = (days) =>
    comeback({ DATABASE_URL: database.url }, 'game', 'update', game.slug, '--keep-events-days', days);
  expect((await update('0')).stderr).toContain('Events can be kept for 1 to 36500 days');
  await update('30');
  await new Scheduler(database.db).runOnce();
  await update('forever');
  expect(await settings()).toEqual({ keepEventsDays: null, firstKeptDay: '2024-01-06' });
  expect(await game.events()).toEqual([]);
  expect(await retained(game)).toEqual([2, 1, 1, 1]);
});

it('stops at a day whose rollup is not current', async () => {
  const game = await smallGame();
  await run(game, 'roll-up');
  await game.send(track({ userId: 'late' }, 'play', { timestamp: '2024-01-02T00:00:00Z' }));
  await keepFrom(game, '2024-01-05');

  expect((await markDueDaysExpired(database.db, game.id)).firstKeptDay).toBe('2024-01-02');
});

it('refuses the questions and settings that need expired rows, and answers the others', async () => {
  const game = await smallGame();
  await expireBefore(game, '2024-01-03');
  const refusal = (field) => server.refusal(`{ game(slug: "${game.slug}") { ${field} } }`);

  for (const question of [
    (during) => `eventStats(input: {measures: [{aggregate: PLAYERS}] ${during}}) { warnings }`,
    (during) => `funnel(input: {steps: [{event: "play"}] ${during}}) { warnings }`,
    (during) => `modeStats(where: {${during}}) { nodes { mode } }`,
    (during) =>
      `retention(input: {dayBoundary: ELAPSED ${during.replace('during', 'started')}}) { warnings }`,
  ]) {
    expect(await refusal(question(''))).toContain(EXPIRED);
    expect(await refusal(question('during: {from: "2024-01-02"}'))).toContain(EXPIRED);
    expect(await refusal(question('during: {from: "2024-01-03"}'))).toBeUndefined();
  }
  expect(await refusal('events(during: {from: "2024-01-02"}) { nodes { name } }')).toContain(EXPIRED);
  // Only C has started since.
  expect(
    await retained(game, 'dayBoundary: ELAPSED, started: {from: "2024-01-03"}, through: "2024-01-20"'),
  ).toEqual([1, 0, 0, 0]);
  await expect(run(game, 'train-propensity', { name: 'churn', event: null, horizonDays: 1 })).rejects.toThrow(
    "have expired, and the model's",
  );
  for (const change of [
    'timezone: "Asia/Tokyo"',
    'modeFormats: [{mode: "heist", format: SOLO}]',
    'revenueSetting: {event: "play", amountProperty: "n"}',
  ])
    expect(
      await server.refusal(`mutation { updateGame(game: "${game.slug}", input: {${change}}) { slug } }`),
    ).toContain(EXPIRED);
});

describe("an experiment's results", () => {
  const experiments = experimentTools(server);
  const FIELDS = 'warnings metrics { variants { mean reason } }';
  const controls = ({ metrics }) => metrics.map(({ variants }) => variants[0]);

  it('lose only the metrics that reach into expired days', async () => {
    const game = await smallGame();
    const metrics = [
      { key: 'adjusted', count: 'play', cupedDays: 2 },
      { key: 'plays', count: 'play', cupedDays: 1 },
      { key: 'back', retentionDay: 1 },
    ];
    await experiments.create(game.slug, { metrics });
    await experiments.expose(game.slug, { playerId: 'b', variant: 'a', occurredAt: '2024-01-04T00:00:00Z' });
    await game.send(track({ userId: 'c' }, 'play', { timestamp: '2024-01-09T00:00:00Z' }));
    await expireBefore(game, '2024-01-03');

    const results = await experiments.results(game.slug, FIELDS);
    const reason =
      'The game\'s events and battles before 2024-01-03 have expired, and the metric "adjusted" needs them.';
    expect(controls(results)).toEqual([
      { mean: null, reason },
      { mean: 1, reason: null },
      { mean: 0, reason: null },
    ]);
    expect(results.warnings).toContain(reason);
  });

  it.each([
    ['c', 1],
    ['b', null],
  ])('of a test that was assigned elsewhere, to %s, have a mean of %s', async (userId, mean) => {
    const game = await smallGame();
    await game.send({ type: 'identify', userId, traits: { arm: 'a' } });
    await experiments.create(game.slug, {
      variantProperty: 'arm',
      metrics: [{ key: 'plays', count: 'play' }],
    });
    await expireBefore(game, '2024-01-03');

    expect(controls(await experiments.results(game.slug, FIELDS))).toMatchObject([{ mean }]);
  });
});

it('waits for an import that is between two commits', async () => {
  const game = await smallGame();
  await run(game, 'roll-up');
  await keepFrom(game, '2024-01-03');
  const record = {
    playerId: 'd',
    eventId: '1',
    hasOwnId: true,
    name: 'play',
    occurredAt: new Date('2024-01-04'),
    properties: {},
  };
  let meanwhile;
  const write = async (...given) => {
    meanwhile = await markDueDaysExpired(database.db, game.id);
    return eventWriter.write(...given);
  };

  await writeRecords(database.db, game.id, { ...eventWriter, write }, new Set([record]));
  expect(meanwhile.firstKeptDay).toBeNull();
  expect((await markDueDaysExpired(database.db, game.id)).firstKeptDay).toBe('2024-01-03');
});

it('is taken up again if it stopped before it had deleted the rows', async () => {
  const game = await smallGame();
  await run(game, 'roll-up');
  await keepFrom(game, '2024-01-03');
  await markDueDaysExpired(database.db, game.id);
  await updateGame(database.db, game, { keepEventsDays: null });
  expect(await game.events()).toHaveLength(6);

  await new Scheduler(database.db).runOnce();
  expect(await game.events()).toHaveLength(3);
  expect(await gamesToExpire(database.db)).not.toContain(game.id);
});

it('refuses an import of expired days whole, and rejects a tracked event of one', async () => {
  const game = await smallGame();
  await expireBefore(game, '2024-01-03');

  await expect(
    database.load('events', jsonLines(play('a', 1), play('d', 3)), { game: game.slug }),
  ).rejects.toThrow(
    "before 2024-01-03 have expired, so new rows of those days can't be told from replays. Take out the 1 that are that old.",
  );
  const times = ['2024-01-02T23:59:59.999Z', '2024-01-03T00:00:00Z'];
  await game.send(...times.map((timestamp) => track({ userId: 'e' }, 'play', { timestamp })));

  expect(await game.rejections()).toMatchObject([
    { reason: expect.stringContaining('have expired'), content: expect.stringContaining(times[0]) },
  ]);
  expect(await game.counts()).toEqual({ a: 1, b: 1, c: 1, e: 1 });
});

it('carries expired days through a merge, and loses them with an erasure', async () => {
  const game = await trackedGame(database, server);
  const at = (ids, day, properties = {}) =>
    track(ids, 'play', { timestamp: `2024-01-0${day}T12:00:00Z`, properties });
  await game.send(
    at({ anonymousId: 'device' }, 1),
    at({ anonymousId: 'device' }, 2),
    at({ userId: 'secret' }, 2),
    at({ userId: 'secret' }, 4),
  );
  await game.send(at({ userId: 'other' }, 1, { friend: 'secret' }), at({ userId: 'other' }, 6));
  await expireBefore(game, '2024-01-03');

  await game.send({ type: 'identify', userId: 'secret', anonymousId: 'device' });
  await refreshSummaries(database.db, game.id);
  expect(await retained(game)).toEqual([2, 1, 0, 1]);

  await erasePlayers(database.db, game.id, ['secret']);
  await run(game, 'erase');
  expect(await retained(game)).toEqual([1, 0, 0, 0]);
  expect(await tablesHolding(database, 'secret')).toEqual([]);
  expect(
    await server.refusal(
      `{ game(slug: "${game.slug}") { eventStats(input: {groupBy: ["friend"]}) { warnings } } }`,
    ),
  ).toContain(EXPIRED);
});

it('leaves the exported files of expired days, also when their columns change', async () => {
  const { game: slug } = await database.load('events', jsonLines(play('a', 1), play('a', 4)));
  const game = await requireGame(database.db, slug);
  const [to, later] = [tempFolder(), tempFolder()];
  const days = async (folder) => {
    await run(game, 'export', { to: folder, format: 'parquet' });
    return duck(
      `SELECT day::text AS day FROM read_parquet('${folder}/events/*/*/*.parquet', union_by_name = true) ORDER BY 1`,
    );
  };
  await days(to);
  await expireBefore(game, '2024-01-03');
  await database.load('events', jsonLines(play('a', 5, { level: 2 })), { game: slug });
  await run(game, 'rebuild');

  expect((await days(to)).flatMap(Object.values)).toEqual(['2024-01-01', '2024-01-04', '2024-01-05']);
  expect((await days(later)).flatMap(Object.values)).toEqual(['2024-01-04', '2024-01-05']);
});

it("refuses an export that would remove expired days' files of another time zone", async () => {
  const game = await smallGame();
  const parameters = { to: tempFolder(), format: 'parquet' };
  await run(game, 'export', parameters);
  await updateGame(database.db, game, { timezone: 'Europe/Berlin' });
  await expireBefore(game, '2024-01-03');

  await expect(run(game, 'export', parameters)).rejects.toThrow(
    "the destination's days in UTC can't be written again in Europe/Berlin",
  );
  expect(await duck(`SELECT count(*)::integer FROM '${parameters.to}/events/*/*/*.parquet'`)).toEqual([[6]]);
});
