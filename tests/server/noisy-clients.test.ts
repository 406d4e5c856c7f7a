import { Curve } from '../../src/analytics/retention/curve.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, lines } from '../support/files.js';
import { useServer } from '../support/server.js';
import { trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database, { runsJobs: false });
const times = (length, make) => Array.from({ length }, (_, n) => make(n));

describe("a player's properties", () => {
  // With its name, quotes, colon and comma, each takes 10,008 bytes. Six fit in 65,536.
  const long = (...names) => Object.fromEntries(names.map((name) => [name, 'x'.repeat(10_000)]));
  const identify = (traits, ids = { userId: 'ann' }) => ({ type: 'identify', ...ids, traits });
  const namesOf = async (game) => Object.keys((await game.players())[0].properties).sort();

  it('stop growing at the limit, and can still be changed and unset', async () => {
    const game = await trackedGame(database, server);
    await game.send(identify(long('a1', 'a2', 'a3')));
    const answer = await game.send(
      identify(long('b1', 'b2')),
      identify({ ...long('c1', 'c2', 'c3'), level: 1 }),
      identify(long('d1'), { userId: 'bob' }),
    );
    const reason =
      'A player\'s properties may take 65536 bytes, so there is no room for "c2" and 1 more. ' +
      'Any others were stored. Send what keeps growing as events.';
    expect(answer).toMatchObject({ status: 200, accepted: 2, rejected: [{ index: 1, reason }] });
    expect(await namesOf(game)).toEqual(['a1', 'a2', 'a3', 'b1', 'b2', 'c1', 'level']);
    expect(JSON.parse((await game.rejections())[0].content).traits).toMatchObject(long('c2', 'c3'));

    expect(await game.send(identify({ a1: null, ...long('a2', 'c2') }))).toMatchObject({ rejected: [] });
    expect((await game.players())[0].properties).toMatchObject({ a1: null, ...long('c2') });
  });

  it('keep to the limit through merges, and list what was left out', async () => {
    const game = await trackedGame(database, server);
    for (const anonymousId of ['a', 'b', 'c']) {
      await game.send(identify(long(...times(3, (n) => anonymousId + n)), { anonymousId }));
      await game.send({ type: 'alias', userId: 'ann', previousId: anonymousId });
    }
    expect(await namesOf(game)).toEqual(['a0', 'a1', 'a2', 'b0', 'b1', 'b2']);
    expect(await game.rejections()).toMatchObject([
      { source: 'merge', reason: expect.stringContaining('no room for "c0" and 2 more') },
    ]);
  });
});

describe('a mode that holds ids', () => {
  let game;
  const play = (player, day, event, mode) => ({ player, time: `2024-01-0${day}T12:00:00Z`, event, mode });
  const kinds = async () =>
    (await database.rows(`SELECT FROM activity_kinds JOIN games ON games.id = game_id WHERE slug = $1`, game))
      .length;
  const question = (input) =>
    `{ game(slug: "${game}") { retention(input: { offsets: [1], ${input} }) { warnings series { overall { points { retained actions } } } } } }`;
  const ask = async (input = '') => {
    const { warnings, series } = (await server.ask(question(input))).game.retention;
    return { ...series[0].overall.points[0], warnings: warnings.filter((text) => text.includes('pooled')) };
  };

  // Each of 1,500 players returns to a room of their own, and ten of them play a solo match and a duel as well.
  beforeAll(async () => {
    const rows = times(1500, (n) => [
      play(`p${n}`, 1, 'open'),
      play(`p${n}`, 2, 'match', `room ${String(n).padStart(4, '0')}`),
      ...(n < 10 ? [play(`p${n}`, 2, 'match', 'solo'), play(`p${n}`, 2, 'fight', 'duel')] : []),
    ]);
    ({ game } = await database.load('events', jsonLines(...rows.flat(), play('p0', 3, 'open'))));
  });

  it.each(['CALENDAR', 'ELAPSED'])(
    'is pooled beyond the limit, and still counts in %s days',
    async (boundary) => {
      // 1,000 modes of `match`, their pool, `open` and `fight`.
      expect(await kinds()).toBe(1003);
      await database.load('events', jsonLines(play('p0', 4, 'open')), { game });
      expect(await ask(`dayBoundary: ${boundary}`)).toEqual({ retained: 1500, actions: 3020, warnings: [] });
    },
  );

  it('keeps the commonest modes apart, and says when a count may be short', async () => {
    expect(await ask('returnedBy: { modes: ["solo"] }')).toMatchObject({ retained: 10, warnings: [] });
    expect(await ask('returnedBy: { events: ["fight"], modes: ["duel"] }')).toMatchObject({
      retained: 10,
      warnings: [],
    });
    const cause =
      'returnedBy: an event may have 1000 modes and a game 20000, so the rest of "match"\'s are pooled';
    expect(await ask('returnedBy: { modes: ["duel"] }')).toMatchObject({
      retained: 10,
      warnings: [`${cause}. Any "duel" among them is not counted.`],
    });
    expect(await server.refusal(question('returnedBy: { modes: ["room 1499"] }'))).toBe(
      `LIMIT_EXCEEDED: ${cause}, and "room 1499" can't be told from them. Keep ids out of mode.`,
    );
  });

  it('has its commonest modes chosen again by a rebuild', async () => {
    await database.load('events', jsonLines(...times(20, (n) => play(`p${n}`, 2, 'match', 'new'))), { game });
    expect(await server.refusal(question('returnedBy: { modes: ["new"] }'))).toMatch(/^LIMIT_EXCEEDED/);
    const [{ id }] = await database.rows('SELECT id FROM games WHERE slug = $1', game);
    await refreshSummaries(database.db, id, { rebuild: true });
    expect(await ask('returnedBy: { modes: ["new"] }')).toMatchObject({ retained: 20, warnings: [] });
    expect(await kinds()).toBe(1003);
  });
});

it('builds a large report over many turns of the event loop, with the same values', async () => {
  // One player starts on each of 100 days, and each plays again on the last day.
  const day = (n) => new Date(Date.UTC(2024, 0, 1 + n)).toISOString();
  const { game } = await database.load(
    'events',
    lines('player,time', ...times(100, (n) => `p${n},${day(n)}\np${n},${day(100)}`), `late,${day(101)}`),
    { event: 'play' },
  );
  const input = `offsets: [${times(1000, (n) => n)}], started: { to: "${day(99).slice(0, 10)}" }`;
  let turns = 0;
  // Notes the turn of the event loop in which each cohort's points are made.
  const points = Object.getOwnPropertyDescriptor(Curve.prototype, 'points');
  const turnsSeen = new Set();
  Object.defineProperty(Curve.prototype, 'points', {
    get() {
      turnsSeen.add(turns);
      setImmediate(() => turns++);
      return points.get.call(this);
    },
  });
  const { retention } = await server
    .game(
      game,
      `retention(input: { ${input} }) { series { cohorts { curve { points { retained rate } } } } }`,
    )
    .finally(() => Object.defineProperty(Curve.prototype, 'points', points));

  expect(turnsSeen.size).toBeGreaterThan(10);
  const expected = (start) =>
    times(1000, (offset) => {
      const retained = Number(offset === 0 || start + offset === 100);
      return { retained, rate: start + offset <= 100 ? retained : null };
    });
  expect(retention.series[0].cohorts.map(({ curve }) => JSON.stringify(curve.points))).toEqual(
    times(100, (start) => JSON.stringify(expected(start))),
  );
});
