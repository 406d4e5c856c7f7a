import fc from 'fast-check';
import { OPERATORS } from '../../src/entities/condition.js';
import { erasePlayers } from '../../src/jobs/erase.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import { brawlerPairStats, brawlerStats, mapStats } from '../../src/reports/battle-stats.js';
import { clanStats } from '../../src/reports/clans.js';
import { eventStats } from '../../src/reports/events/event-stats.js';
import { funnelReport } from '../../src/reports/events/funnel.js';
import { sumVariants } from '../../src/reports/experiments/variant-sums.js';
import { PlayerCache } from '../../src/reports/player-cache.js';
import { retentionReport } from '../../src/reports/retention/report.js';
import { profileColumns } from '../../src/reports/subjects/profile.js';
import { compareTopShare } from '../../src/reports/subjects/top-share.js';
import { rollUpEvents } from '../../src/store/events/roll-up.js';
import { gameById, updateGame } from '../../src/store/games.js';
import { readTimelines } from '../../src/store/propensity/timelines.js';
import { readsOf } from '../../src/store/reads/reads.js';
import { teamBattle } from '../support/battles.js';
import { useCopies } from '../support/copy.js';
import { useDatabase } from '../support/database.js';
import { jsonLines } from '../support/files.js';
import { maybe, PLACES } from '../support/random-worlds.js';
import { rounded, useServer } from '../support/server.js';
import { trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database, { runsJobs: false });
const startCopy = useCopies(database);

const [DAY, DAYS] = [86_400_000, 10];
const SEED = Number(process.env.FUZZ_SEED ?? 0);
const any = (...values) => fc.constantFrom(...values);
const some = (item, maxLength, minLength = 0) => fc.array(item, { minLength, maxLength });

const NUMBERS = [
  0, 1, 2, 5, 10, -3, 0.1, 0.2, 4.99, -0.5, 0.30000000000000004, 1e-7, 1700000000000, 123456789.123456,
];
const TEXTS = [
  '',
  'a',
  'B',
  'é',
  '😀',
  'ｚ',
  '5',
  '05',
  '4.990',
  'true',
  'Yes',
  'nein',
  '12e4',
  '[x]',
  'a,"b"\\\n\tc',
];
const AMOUNTS = ['$4.99', '(4,99 €)', 'Rp 15.000', '1.200 €', 'TOP 10', 'USD'];
const VALUES = [...NUMBERS, ...TEXTS, ...AMOUNTS, true, false, null, [1, 'a'], { b: '"' }];
/** Some properties keep to one kind of value, as most do, and the rest mix them. */
const PROPERTIES = {
  level: any(1, 2, 3, 10),
  Level: any(...VALUES),
  price: any(0.1, 0.2, 5, 4.99, -0.5),
  'price.currency': any('USD', 'EUR'),
  won: fc.boolean(),
  mode: any('gemGrab', 'duel', null),
  Mode: any('Duel', 7),
  text: any(...TEXTS, ...AMOUNTS),
  "it's $1": any(...NUMBERS),
  mixed: any(...VALUES),
};
const NAMES = Object.keys(PROPERTIES);
const EVENTS = ['play', 'Play', 'purchase', 'battle'];
const PLAYERS = [
  '#PP',
  '#QQ',
  '#RR',
  '007',
  '7',
  'é',
  'a"b',
  ...Array.from({ length: 12 }, (_, n) => `p${n}`),
];
const DEVICES = ['d1', 'd2', 'd3', 'd4'];
const properties = fc.record(PROPERTIES, { requiredKeys: [] });

const condition = (...more) =>
  fc
    .record({
      field: any(...NAMES, ...more),
      op: any(...OPERATORS),
      values: some(any(...VALUES, 2.5, 1e21), 4, 1),
    })
    .map(({ field, op, values }) => ({ field, op, value: op === 'IN' ? values : values[0] }));
const measures = (...fields) =>
  some(
    fc.record({
      aggregate: any('COUNT', 'PLAYERS', 'SUM', 'MEAN', 'MIN', 'MAX', 'MEDIAN'),
      field: any(...fields),
    }),
    3,
    1,
  );
const orderBy = maybe(fc.record({ measure: fc.constant(0), ascending: fc.boolean() }));
const PLAYER_FIELDS = ['$player', '$name', '$activeDays', '$preferredMode', '$clanMembership'];
const players = maybe(fc.record({ conditions: some(condition(...PLAYER_FIELDS), 1) }));
const breakdown = maybe(
  fc.record({ by: fc.constant('PROPERTY'), name: any(...NAMES, ...PLAYER_FIELDS, '$week', '$installDay') }),
);
const CLAN_FIELDS = ['type', 'points', 'isFamilyFriendly', 'meanMemberLevel', 'name', 'level'];

/** What happens to a game between two rounds of questions. Each is a function of the game. */
function changes(start) {
  // Whole hours, so that events share instants, and fall on both sides of midnight.
  const time = fc.nat(24 * DAYS - 1).map((hours) => new Date(start + hours * 3_600_000).toISOString());
  const who = fc.oneof(
    { weight: 5, arbitrary: fc.record({ userId: any(...PLAYERS) }) },
    { weight: 1, arbitrary: fc.record({ anonymousId: any(...DEVICES) }) },
  );
  const message = (fields) =>
    fc
      .tuple(who, fc.record({ messageId: fc.uuid(), timestamp: time, ...fields }))
      .map(([ids, rest]) => ({ ...ids, ...rest }));
  const track = fc.constant('track');
  const exposure = fc.record({ experiment: fc.constant('gate'), variant: any('a', 'a', 'b', 'c') });
  const messages = fc.oneof(
    { weight: 12, arbitrary: message({ type: track, event: any(...EVENTS), properties }) },
    { weight: 2, arbitrary: message({ type: fc.constant('identify'), traits: properties }) },
    { weight: 1, arbitrary: message({ type: track, event: fc.constant('$exposure'), properties: exposure }) },
  );
  const battle = fc.record({
    time,
    lineUp: any('PP:COLT QQ:NITA / RR:BO YY:BO', 'QQ:BO / PP:BO', 'RR:NITA PP:COLT / YY:COLT'),
    result: any('victory', 'defeat', 'draw'),
    duration: fc.nat(200),
    owners: fc.subarray(['PP', 'QQ', 'RR']),
  });
  const clan = fc.record(
    {
      tag: any('#2P', '#2Q', '#2R', '#2Y', '#8P', '#8Q', '#8R', '#9P'),
      name: any(...TEXTS),
      type: any('open', 'closed'),
      clanPoints: fc.nat(5),
      isFamilyFriendly: fc.boolean(),
      mean_member_level: any(0.00001, 100 / 3, 7, 2.5),
      ...PROPERTIES,
      level: fc.constant(undefined),
    },
    { requiredKeys: ['tag', 'name', 'clanPoints'] },
  );
  const isKept = (game, at) => !game.expiredBefore || new Date(at) >= game.expiredBefore;

  return {
    write: fc
      .array(messages, { minLength: 80, maxLength: 120 })
      .map((batch) => (game) => game.send(...batch)),
    battles: some(battle, 8, 4).map((battles) => (game) => {
      const logs = battles
        .filter(({ time }) => isKept(game, time))
        .flatMap(({ time, lineUp, owners, ...rest }) =>
          owners
            .filter((tag) => lineUp.includes(tag))
            .map((tag) => ({ playerTag: `#${tag}`, items: [teamBattle(time, lineUp, rest)] })),
        );
      return logs.length > 0 && database.load('battles', JSON.stringify(logs), { game: game.slug });
    }),
    clans: some(clan, 8, 4).map(
      (clans) => (game) => database.load('clans', jsonLines(...clans), { game: game.slug }),
    ),
    merge: fc
      .record({ userId: any(...PLAYERS), anonymousId: any(...DEVICES) })
      .map((ids) => (game) => game.send({ type: 'identify', ...ids })),
    erase: fc.tuple(any(...PLAYERS.slice(0, 6)), fc.boolean()).map(([id, isFinished]) => async (game) => {
      await erasePlayers(database.db, game.id, [id]);
      if (isFinished) await runJobNow(database.db, { gameId: game.id, name: 'erase' });
    }),
    rollUp: fc.constant(async (game) => {
      await game.refresh();
      await rollUpEvents(database.db, game.id);
    }),
    formats: fc.constant((game) => updateGame(database.db, game, { modeFormats: { gemGrab: 'SPECIAL' } })),
    expire: fc.constant(async (game) => {
      await updateGame(database.db, game, { keepEventsDays: Math.round((Date.now() - start) / DAY) - 2 });
      await runJobNow(database.db, { gameId: game.id, name: 'expire' });
    }),
  };
}

/** Each is a report and its input. */
function questions(start) {
  const day = (from, to) =>
    fc.integer({ min: from, max: to }).map((n) => new Date(start + n * DAY).toISOString().slice(0, 10));
  const during = fc.record({ from: day(0, 5), to: maybe(day(5, DAYS)) });
  const page = { first: 7 };
  const total = fc.record({ event: any(...EVENTS), property: maybe(any(...NAMES)) });
  const windowDays = maybe(any(1, 3));
  const metric = fc.oneof(
    fc.record({ property: any(...NAMES) }),
    fc.record({ retentionDay: any(0, 1, 3), cupedDays: maybe(any(2)) }),
    fc.record({ convertedBy: any(...EVENTS), windowDays }),
    fc.record({ sum: total, windowDays, cupedDays: maybe(any(2)), capPercentile: maybe(any(75)) }),
    fc.record({ ratio: fc.record({ numerator: total, denominator: total }), windowDays }),
  );
  const subject = (kind, fields) =>
    fc.record({
      subject: fc.constant(kind),
      conditions: maybe(some(condition(...fields), 1)),
      by: any('price', ...fields),
      share: any(0.2, 0.5),
    });
  const subjects = fc.oneof(
    subject('PLAYERS', ['$activeDays']),
    subject('CLANS', ['points', 'meanMemberLevel']),
  );
  const battleFilter = fc.record({ during, formats: maybe(any(['TEAM'], ['SPECIAL'])) });
  const of = (report, input, weight = 1) => ({
    weight,
    arbitrary: input.map((each) => ({ report, input: each })),
  });

  return fc.oneof(
    of(
      (reads, input) => eventStats(reads, input, page),
      fc.record({
        events: maybe(fc.subarray(EVENTS)),
        during,
        conditions: some(condition('$event', '$player', 'result', 'duration'), 1),
        groupBy: some(any(...NAMES, '$day', '$month', '$event', '$player', 'brawler'), 2),
        measures: measures(...NAMES, 'duration'),
        orderBy,
        where: players,
        breakdown,
      }),
      12,
    ),
    of(
      funnelReport,
      fc.record({
        steps: some(fc.record({ event: any(...EVENTS), conditions: maybe(some(condition(), 1)) }), 3, 1),
        withinHours: any(1, 30, 500),
        holding: maybe(some(any('level', 'mixed'), 1)),
        during,
        where: players,
        breakdown,
      }),
      4,
    ),
    of(
      (reads, input) => clanStats(reads, input, page),
      fc.record({
        conditions: some(condition(...CLAN_FIELDS), 1),
        groupBy: some(any(...CLAN_FIELDS, 'mixed'), 2),
        measures: measures(...CLAN_FIELDS, 'price').map((list) =>
          list.map((each) => (each.aggregate === 'PLAYERS' ? { aggregate: 'COUNT' } : each)),
        ),
        orderBy,
      }),
      3,
    ),
    of(profileColumns, subjects),
    of(compareTopShare, subjects),
    ...[mapStats, brawlerStats, brawlerPairStats].map((report) =>
      of((reads, input) => report(reads, input, page), battleFilter),
    ),
    of(
      (reads, experiment) =>
        sumVariants(reads, {
          experiment: {
            ...experiment,
            gameId: reads.game.id,
            key: 'gate',
            variants: [{ key: 'a' }, { key: 'b' }],
          },
          ...{
            segmentation: null,
            expired: [],
            lastInstant: new Date(start + DAYS * DAY),
            through: start / DAY + DAYS,
          },
        }),
      fc.record({ metrics: some(metric, 3, 1), variantProperty: any(null, null, 'won', 'text') }),
      3,
    ),
    of(
      async (reads, examples) => {
        const layout = {
          events: ['play', 'battle'],
          categories: [{ property: 'mixed', values: ['5', 'true'] }],
          measures: ['price', 'Level'],
        };
        return Object.values(await readTimelines(reads, layout, 3, examples)).map((array) =>
          Array.from(array, String),
        );
      },
      some(
        fc.record({ playerId: any(...PLAYERS), cutOff: fc.nat(DAYS).map((days) => start + days * DAY) }),
        6,
        1,
      ),
    ),
  );
}

const outcomeOf = (answer) => answer.then(rounded, (error) => ({ error: error.message, code: error.code }));

it.each(PLACES.slice(0, 2))(
  'the copy and Postgres agree in $timezone, through writes, merges, erasures and expiry',
  async ({ timezone, firstDay }) => {
    const start = Date.parse(firstDay);
    let seed = start / 1000 + SEED;
    const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: seed++, numRuns });
    const game = await trackedGame(database, server, timezone);
    const happenings = changes(start);
    const happen = async (name) => {
      await sample(happenings[name], 1)[0](game);
      Object.assign(game, await gameById(database.db, game.id));
    };

    await happen('write');
    // Only a long decimal in a file, or SQL, stores a zero at the end of a number.
    await database.rows(
      `UPDATE events SET properties = properties || '{"mixed": 4.990}' WHERE game_id = $1 AND properties ->> 'level' = '2'`,
      game.id,
    );
    const copy = await startCopy();
    await copy.settle();

    let answered = 0;
    for (const round of [
      'write clans battles',
      'merge write',
      'rollUp erase clans',
      'formats write merge battles',
      'rollUp expire',
      'write erase merge',
    ]) {
      for (const name of round.split(' ')) await happen(name);
      // These two have the copy made again. After any other change, the question itself has to bring it up to date.
      if (/formats|erase/.test(round)) await copy.settle();
      for (const { report, input } of sample(questions(start), 25)) {
        const expected = await outcomeOf(report(readsOf(database.db, game), input));
        expect({
          round,
          input,
          ...(await outcomeOf(copy.ask(game, (reads) => report(reads, input)))),
        }).toEqual({ round, input, ...expected });
        if (expected.error) expect(expected).toMatchObject({ code: 'BAD_USER_INPUT' });
        else answered++;
      }
      const elapsed = {
        kind: 'BOUNDED',
        unit: 'DAY',
        dayBoundary: 'ELAPSED',
        offsets: [0, 1, 2],
        returnedBy: { events: ['play'] },
      };
      const retention = (cache) => outcomeOf(retentionReport(database.db, cache, game, elapsed));
      expect(await retention(new PlayerCache(0, copy))).toEqual(await retention(new PlayerCache(0)));
    }
    expect(answered).toBeGreaterThan(75);
    expect(copy.counts.postgres).toBe(0);
    expect(copy.counts.declined).toBeLessThan(copy.counts.copy / 10);
  },
);
