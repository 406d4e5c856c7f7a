import fc from 'fast-check';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import {
  busyWorlds,
  byKey,
  dateRanges,
  EVENT_NAMES,
  groupsOf,
  sum,
  writeWorld,
} from '../support/busy-worlds.js';
import { useDatabase } from '../support/database.js';
import {
  attemptsOf,
  driversOf,
  gameOf,
  matchesFilter,
  meets,
  pathOf,
  seriesKeyOf,
} from '../support/naive-behaviour.js';
import { addDays, naiveRetention, within } from '../support/naive-retention.js';
import { ALL_PLACES, maybe } from '../support/random-worlds.js';
import { useBothBackends } from '../support/server.js';

const database = useDatabase();
const server = useBothBackends(database);

const DAYS = 20;
const PLACES = ALL_PLACES.filter(({ timezone }) => /Kathmandu|Havana/.test(timezone));
const rarely = (arbitrary) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, { arbitrary, weight: 1 });
const eventName = fc.constantFrom(...EVENT_NAMES);
const EVENT_CONDITIONS = [
  { field: 'stage', value: 2 },
  { field: 'stage', op: 'NE', value: 'boss' },
  { field: 'price', op: 'GT', value: 0.15 },
  { field: 'mode', op: 'IS_NOT_SET' },
];
const conditions = rarely(fc.subarray(EVENT_CONDITIONS, { maxLength: 1 }));

function arbitraries(firstDay) {
  const during = rarely(dateRanges(firstDay, DAYS));
  const behaviour = fc.record({
    ...{ event: maybe(eventName), conditions, during },
    ...{ fromDay: rarely(fc.nat(2)), toDay: rarely(fc.integer({ min: 2, max: 8 })) },
    lastDays: rarely(fc.integer({ min: 1, max: 10 })),
    sumOf: rarely(fc.constantFrom('price', 'won')),
    ...{ atLeast: maybe(fc.constantFrom(0.3, 1, 2)), atMost: rarely(fc.constantFrom(2, 5.3)) },
  });
  const funnel = fc.record({
    steps: fc.array(fc.record({ event: eventName, conditions }), { minLength: 2, maxLength: 4 }),
    order: fc.constantFrom('SEQUENTIAL', 'STRICT', 'ANY'),
    withinHours: fc.constantFrom(0.1, 0.5, 2),
    holding: rarely(fc.subarray(['stage', 'mode'], { minLength: 1 })),
    during,
  });
  const playerConditions = fc.subarray(
    [
      { field: 'level', op: 'GT', value: 4 },
      { field: '$daysInactive', op: 'LT', value: 2 },
      { field: '$lastActiveDay', op: 'GT', value: addDays(firstDay, DAYS - 4) },
      { field: '$first:stage', value: 2 },
      { field: '$last:price', op: 'GT', value: 0.15 },
      { field: '$last:mode', op: 'NE', value: 'heist' },
    ],
    { maxLength: 1 },
  );
  const filterOf = (inner) =>
    fc.record({
      conditions: rarely(playerConditions),
      started: rarely(dateRanges(firstDay, 6)),
      did: fc.array(behaviour, { maxLength: 1 }),
      ...(inner && { anyOf: rarely(fc.array(inner, { maxLength: 2 })), not: rarely(inner) }),
    });
  const progress = fc.record({ of: funnel, step: fc.constantFrom(1, 2), droppedOff: fc.boolean() });
  const filter = fc
    .tuple(filterOf(filterOf(filterOf())), rarely(progress))
    .map(([parts, funnel]) => ({ ...parts, funnel }));
  const breakdown = fc.oneof(
    fc.record({ by: fc.constant('BEHAVIOUR'), behaviour }),
    fc.constantFrom(
      { by: 'PROPERTY', name: '$first:stage' },
      { by: 'PROPERTY', name: '$last:price', bands: [0.2, 1.99] },
      { by: 'PROPERTY', name: '$daysInactive', bands: [1, 4] },
      { by: 'PROPERTY', name: 'level', bands: [3, 7.5] },
    ),
  );
  return { during, funnel, filter, breakdown };
}

describe.each(PLACES)('in $timezone', ({ timezone, firstDay }) => {
  const seed = Date.parse(firstDay) / 1000 + Number(process.env.FUZZ_SEED ?? 0);
  const { during, funnel, filter, breakdown } = arbitraries(firstDay);
  const sample = (arbitrary, numRuns) => fc.sample(fc.noBias(arbitrary), { seed, numRuns });
  const world = fc
    .sample(busyWorlds(firstDay, DAYS), { seed, numRuns: 3 })
    .flat()
    .map((player, index) => ({ ...player, id: `p${index}` }));
  const game = gameOf(world, timezone);
  const matching = (where) => game.players.filter((player) => matchesFilter(game, player, where));

  async function store(players) {
    const stored = await database.newGame(timezone);
    await writeWorld(database.db, stored, players);
    await refreshSummaries(database.db, stored.id);
    return stored.slug;
  }
  let slug;
  beforeAll(async () => (slug = await store(world)));
  const ask = async (type, fields, input, of = slug) =>
    (await server.ask(`query ($input: ${type}!) { game(slug: "${of}") { ${fields} } }`, { input })).game;

  it('a filter lists the players of its definition, and so does a saved cohort for each player', async () => {
    let partial = 0;
    for (const where of sample(filter, 60)) {
      const expected = matching(where)
        .map(({ id }) => id)
        .sort();
      const { players } = await ask(
        'PlayerFilter',
        'players(where: $input, first: 100) { totalCount nodes { playerId } }',
        where,
      );
      expect([where, players.totalCount, players.nodes.map(({ playerId }) => playerId)]).toEqual([
        where,
        expected.length,
        expected,
      ]);

      await server.ask(
        `mutation ($where: PlayerFilter) { saveCohort(game: "${slug}", input: { name: "some", where: $where }) { id } }`,
        { where },
      );
      const ids = world.slice(0, 8).map(({ id }) => id);
      const { playersById } = await server.game(
        slug,
        `playersById(playerIds: ${JSON.stringify(ids)}) { inCohort(name: "some") }`,
      );
      expect([where, playersById.map(({ inCohort }) => inCohort)]).toEqual([
        where,
        ids.map((id) => expected.includes(id)),
      ]);
      partial += expected.length > 0 && expected.length < world.length;
    }
    expect(partial).toBeGreaterThan(25);
  });

  it('retention, KPIs and event statistics are those of the players in each series', async () => {
    const activity = maybe(
      fc.record({
        exceptEvents: maybe(fc.subarray(EVENT_NAMES, { maxLength: 1 })),
        conditions: maybe(fc.subarray(EVENT_CONDITIONS, { minLength: 1, maxLength: 1 })),
      }),
    );
    const question = fc.record({
      ...{ where: maybe(filter), breakdown, startedBy: activity, returnedBy: activity },
      dayBoundary: fc.constantFrom('CALENDAR', 'CALENDAR', 'ELAPSED'),
    });
    const counts = (event, by) =>
      !by?.exceptEvents?.includes(event.name) && meets((field) => event.properties[field], by?.conditions);
    const isFiltering = (by) => by?.exceptEvents?.length || by?.conditions;
    const fixed = {
      kind: 'BOUNDED',
      unit: 'DAY',
      cohortPeriod: 'DAY',
      offsets: [0, 1, 3],
      brackets: [],
      ratios: [],
      through: game.lastDay,
    };

    for (const { where, breakdown, startedBy, returnedBy, dayBoundary } of sample(question, 30)) {
      const series = [...groupsOf(matching(where), (player) => seriesKeyOf(game, player, breakdown))];
      const input = { ...fixed, where, breakdown, startedBy, returnedBy, dayBoundary };
      const { retention } = await ask(
        'RetentionInput',
        'retention(input: $input) { series { key overall { size points { offset eligible retained actions } } } }',
        input,
      );
      const curves = series.map(([key, players]) => {
        // The oracle knows only lists, so each event is renamed for what it counts as.
        const renamed = players.map((player) => ({
          ...player,
          events: player.events.map((event) => ({
            ...event,
            name: `${+counts(event, startedBy)}${+counts(event, returnedBy)}`,
          })),
        }));
        const { size, points } = naiveRetention(renamed, timezone, {
          ...{ ...fixed, dayBoundary, returnedBy: { events: ['01', '11'] } },
          startedBy: isFiltering(startedBy) ? { events: ['10', '11'] } : undefined,
        }).series[0].overall;
        return { key, overall: { size, points } };
      });
      const hasPlayers = ({ overall }) => overall.size > 0;
      expect([input, byKey(retention.series.filter(hasPlayers))]).toEqual([
        input,
        byKey(curves.filter(hasPlayers)),
      ]);

      const day = addDays(firstDay, 12);
      const kpiInput = { where, breakdown, activeBy: returnedBy, during: { from: day, to: day } };
      const { kpis } = await ask(
        'KpiInput',
        'kpis(input: $input) { series { key periods { activePlayers wau } } }',
        kpiInput,
      );
      const activeSince = (players, from) =>
        players.filter(({ events }) =>
          events.some((event) => within(event.date, { from, to: day }) && counts(event, returnedBy)),
        ).length;
      const periods = series.map(([key, players]) => ({
        key,
        periods: [{ activePlayers: activeSince(players, day), wau: activeSince(players, addDays(day, -6)) }],
      }));
      const isActive = ({ periods }) => periods[0].wau > 0;
      expect([kpiInput, byKey(kpis.series.filter(isActive))]).toEqual([
        kpiInput,
        byKey(periods.filter(isActive)),
      ]);

      const { eventStats } = await ask(
        'EventStatsInput',
        'eventStats(input: $input) { groups { key values } }',
        { where, breakdown, groupBy: [], measures: [{ aggregate: 'COUNT' }] },
      );
      const totals = series.map(([key, players]) => ({
        key,
        count: sum(players.map(({ events }) => events.length)),
      }));
      expect([
        input,
        byKey(
          eventStats.groups.map(({ key: [key], values: [count] }) => ({
            key: key === null ? null : String(key),
            count,
          })),
        ),
      ]).toEqual([input, byKey(totals.filter(({ count }) => count > 0))]);
    }
  });

  async function expectFunnels(players, of, inputs) {
    let [finishers, allPending] = [0, 0];
    for (const input of inputs) {
      const now = Date.now();
      const results = players.map(({ events }) => {
        const attempts = attemptsOf(events, input);
        const steps = Math.max(0, ...attempts.map((attempt) => attempt.steps));
        const isOpen = ({ opens, isEnded }) => !isEnded && +opens + input.withinHours * 3_600_000 > now;
        return {
          steps,
          isPending:
            steps < input.steps.length &&
            attempts.some((attempt) => attempt.steps === steps && isOpen(attempt)),
        };
      });
      const expected = input.steps.map((_, index) => ({
        players: results.filter(({ steps }) => steps > index).length,
        pending: results.filter(({ steps, isPending }) => steps === index + 1 && isPending).length,
      }));
      const answer = await ask(
        'FunnelInput',
        'funnel(input: $input) { series { steps { players pending } } }',
        input,
        of,
      );
      expect([input, answer.funnel.series[0].steps]).toEqual([input, expected]);
      finishers += expected.at(-1).players;
      allPending += sum(expected.map(({ pending }) => pending));
    }
    return { finishers, allPending };
  }

  it('a funnel in each order equals the best attempt over every order of simultaneous events', async () => {
    expect((await expectFunnels(game.players, slug, sample(funnel, 80))).finishers).toBeGreaterThan(50);
  });

  it('a funnel with exclusions, and with windows that are still open, equals a walk through every attempt', async () => {
    // Each player's events are put 2 hours apart, up to an hour ago, so no window ends near the present.
    const hourAgo = Date.now() - 3_600_000;
    const recent = game.players.map((player) => ({
      ...player,
      events: player.events.map((event, index, { length }) => ({
        ...event,
        time: new Date(hourAgo - (length - 1 - index) * 7_200_000),
      })),
    }));
    const exclusion = fc.record({
      event: eventName,
      conditions,
      afterStep: fc.constantFrom(1, 1, 2),
      isToEnd: fc.boolean(),
    });
    const inputs = sample(
      fc.tuple(funnel, fc.array(exclusion, { maxLength: 2 }), fc.constantFrom(4, 10, 24)),
      80,
    ).map(([each, exclusions, withinHours]) => ({
      ...{ ...each, withinHours, during: undefined },
      exclusions: exclusions
        .filter(({ afterStep }) => afterStep < each.steps.length)
        .map(({ isToEnd, ...rest }) => ({ ...rest, beforeStep: isToEnd ? undefined : rest.afterStep + 1 })),
    }));
    const { finishers, allPending } = await expectFunnels(
      gameOf(recent, timezone).players,
      await store(recent),
      inputs,
    );
    expect(Math.min(finishers, allPending)).toBeGreaterThan(50);
  });

  it("paths count each player's own path", async () => {
    const question = fc.record({
      anchor: fc.constantFrom('AFTER', 'BEFORE', 'BEFORE_LEAVING'),
      ...{ event: eventName, during, where: rarely(filter), collapseRepeats: fc.boolean() },
      ...{ length: fc.integer({ min: 1, max: 5 }), inactiveDays: fc.integer({ min: 1, max: 5 }) },
      exceptEvents: maybe(fc.subarray(EVENT_NAMES, { maxLength: 2 })),
    });
    let all = 0;
    for (const each of sample(question, 60)) {
      const input = { ...each, event: each.anchor === 'BEFORE_LEAVING' ? undefined : each.event };
      const paths = matching(input.where)
        .map((player) => pathOf(game, player, input))
        .filter(Boolean);
      const expected = [...groupsOf(paths, (path) => path.join(' '))]
        .sort(([a, some], [b, others]) => others.length - some.length || (a < b ? -1 : 1))
        .map(([, same]) => ({ events: same[0], players: same.length }));
      const answer = await ask(
        'PathsInput',
        'paths(input: $input) { players paths(first: 100) { events players } }',
        input,
      );
      expect([input, answer.paths]).toEqual([input, { players: paths.length, paths: expected }]);
      all += paths.length;
    }
    expect(all).toBeGreaterThan(500);
  });

  it('each driver has the threshold with the strongest Pearson correlation', async () => {
    const question = fc.record({
      ...{
        toDay: fc.nat(3),
        offset: fc.integer({ min: 4, max: 12 }),
        kind: fc.constantFrom('BOUNDED', 'UNBOUNDED'),
      },
      ...{
        started: rarely(dateRanges(firstDay, 6)),
        through: rarely(fc.constant(addDays(firstDay, 14))),
        where: maybe(filter),
      },
    });
    let correlated = 0;
    for (const input of sample(question, 40)) {
      const fields =
        'retentionDrivers(input: $input) { drivers { event atLeast players retained otherPlayers otherRetained correlation } }';
      const { drivers } = (await ask('RetentionDriversInput', fields, input)).retentionDrivers;
      const expected = driversOf(game, input).map(({ correlation, ...rest }) => ({
        ...rest,
        correlation: correlation === null ? null : expect.closeTo(correlation, 9),
      }));
      expect([input, drivers.toSorted((a, b) => (a.event < b.event ? -1 : 1))]).toEqual([input, expected]);
      const strengths = drivers.map(({ correlation }) => (correlation === null ? -1 : Math.abs(correlation)));
      expect(strengths).toEqual(strengths.toSorted((a, b) => b - a));
      correlated += strengths.filter((strength) => strength > 0).length;
    }
    expect(correlated).toBeGreaterThan(40);
  });
});
