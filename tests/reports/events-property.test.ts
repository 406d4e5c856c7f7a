import fc from 'fast-check';
import { rollUpEvents } from '../../src/store/events/roll-up.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import {
  audienceOf,
  AUDIENCES,
  busyWorlds,
  byKey,
  centsOf,
  dateRanges,
  EVENT_NAMES,
  groupsOf,
  median,
  ratio,
  sum,
  writeWorld,
} from '../support/busy-worlds.js';
import { useDatabase } from '../support/database.js';
import { period, within } from '../support/naive-retention.js';
import { maybe, PLACES } from '../support/random-worlds.js';
import { useBothBackends } from '../support/server.js';

const database = useDatabase();
const server = useBothBackends(database);

const DAYS = 20;
/** Each condition, and the same in JavaScript. */
const CONDITIONS = new Map([
  [{ field: 'stage', value: 2 }, ({ stage }) => stage === 2 || stage === '2'],
  [{ field: 'stage', op: 'NE', value: 'boss' }, ({ stage }) => stage !== 'boss'],
  [{ field: 'price', op: 'GT', value: 0.15 }, ({ price }) => Number(price) > 0.15],
  [{ field: 'mode', op: 'IS_NOT_SET' }, ({ mode }) => mode === undefined],
  [{ field: 'won', op: 'IN', value: [true] }, ({ won }) => won === true],
]);
const conditions = maybe(fc.subarray([...CONDITIONS.keys()], { maxLength: 1 }));
const meets = (event, tests) =>
  (tests ?? []).every((condition) => CONDITIONS.get(condition)(event.properties));

function fieldOf(event, field) {
  const builtIn = {
    $event: event.name,
    $player: event.player,
    $day: event.date,
    $week: period('WEEK', event.date).from,
    $month: period('MONTH', event.date).from,
  };
  const value = builtIn[field] ?? event.properties[field] ?? null;
  return value === '2' ? 2 : value;
}

function naiveMeasure(events, { aggregate, field }) {
  const set = events.filter((event) => !field || fieldOf(event, field) !== null);
  if (aggregate === 'COUNT') return set.length;
  if (aggregate === 'PLAYERS') return new Set(set.map(({ player }) => player)).size;
  const cents = set.map((event) => centsOf(fieldOf(event, field))).filter((value) => value !== undefined);
  if (cents.length === 0) return null;
  if (aggregate === 'MEAN') return ratio(sum(cents) / 100, cents.length);
  return (
    { SUM: sum(cents), MIN: Math.min(...cents), MAX: Math.max(...cents), MEDIAN: median(cents) }[aggregate] /
    100
  );
}

function naiveStats(world, timezone, question) {
  const events = audienceOf(world, timezone, question)
    .flatMap(({ id, key, events }) => events.map((event) => ({ ...event, player: id, key })))
    .filter(
      (event) =>
        (question.events?.includes(event.name) ?? true) &&
        within(event.date, question.during) &&
        meets(event, question.conditions),
    );
  const keyOf = (event) =>
    JSON.stringify([
      ...question.groupBy.map((field) => fieldOf(event, field)),
      ...(question.breakdown ? [event.key] : []),
    ]);
  const groups =
    question.groupBy.length > 0 || question.breakdown ? groupsOf(events, keyOf) : [['[]', events]];
  return [...groups].map(([key, members]) => ({
    key: JSON.parse(key),
    values: question.measures.map((measure) => naiveMeasure(members, measure)),
  }));
}

const STATS = `query ($game: String!, $input: EventStatsInput!) { game(slug: $game) { eventStats(input: $input, first: 1000) { groups { key values } } } }`;
const CATALOGUE =
  'eventCatalogue { nodes { name count firstDay lastDay properties { name count commonValues { value count } } } }';

function naiveCatalogue(world, timezone) {
  const byCount = (label) => (a, b) => b.count - a.count || (label(a) < label(b) ? -1 : 1);
  const events = audienceOf(world, timezone, {}).flatMap((player) => player.events);
  const entries = [...groupsOf(events, ({ name }) => name)].map(([name, named]) => {
    const dates = named.map(({ date }) => date).sort();
    const properties = [
      ...groupsOf(
        named.flatMap((event) => Object.entries(event.properties)),
        ([key]) => key,
      ),
    ].map(([key, pairs]) => ({
      name: key,
      count: pairs.length,
      commonValues: [...groupsOf(pairs, ([, value]) => value)]
        .map(([value, same]) => ({ value, count: same.length }))
        .sort(byCount(({ value }) => JSON.stringify(value))),
    }));
    return {
      name,
      count: named.length,
      firstDay: dates[0],
      lastDay: dates.at(-1),
      properties: properties.sort(byCount((each) => each.name)),
    };
  });
  return entries.sort(byCount(({ name }) => name));
}

it.each(PLACES)(
  'eventStats and the catalogue equal their definitions in $timezone, from raw rows, rollups or both',
  async ({ timezone, firstDay }) => {
    const measure = (...aggregates) =>
      fc.record({
        aggregate: fc.constantFrom(...aggregates),
        field: fc.constantFrom('price', 'won', 'stage'),
      });
    const additive = fc.oneof(fc.constant({ aggregate: 'COUNT' }), measure('SUM', 'MEAN', 'MIN', 'MAX'));
    const common = {
      events: maybe(fc.subarray(EVENT_NAMES, { minLength: 1 })),
      during: dateRanges(firstDay, DAYS),
      conditions,
    };
    const groupBy = (...more) =>
      fc.shuffledSubarray(['$event', '$day', '$week', '$month', 'stage', ...more], { maxLength: 3 });
    const question = fc.oneof(
      fc.record({
        ...common,
        groupBy: groupBy(),
        measures: fc.array(additive, { minLength: 1, maxLength: 3 }),
      }),
      fc.record({
        ...{ ...common, ...AUDIENCES, groupBy: groupBy('$player', 'won', 'mode') },
        measures: fc.array(
          fc.oneof(additive, fc.constant({ aggregate: 'PLAYERS' }), measure('COUNT', 'PLAYERS', 'MEDIAN')),
          { minLength: 1, maxLength: 3 },
        ),
      }),
    );
    const seed = Date.parse(firstDay) / 1000;
    const [world] = fc.sample(busyWorlds(firstDay, DAYS), { seed, numRuns: 1 });
    const questions = fc.sample(question, { seed, numRuns: 14 });
    const game = await database.newGame(timezone);

    async function expectAgreement(stored) {
      for (const input of questions) {
        const { game: answer } = await server.ask(STATS, { game: game.slug, input });
        expect([input, byKey(answer.eventStats.groups)]).toEqual([
          input,
          byKey(naiveStats(stored, timezone, input)),
        ]);
      }
      expect((await server.game(game.slug, CATALOGUE)).eventCatalogue.nodes).toEqual(
        naiveCatalogue(stored, timezone),
      );
    }
    const isEarly = ({ time, name }) => time.getUTCDate() % 5 > 0 || name === 'battle';
    await writeWorld(database.db, game, world, isEarly);
    await refreshSummaries(database.db, game.id);
    await expectAgreement(world.map((player) => ({ ...player, events: player.events.filter(isEarly) })));

    expect(await rollUpEvents(database.db, game.id)).toBeGreaterThan(DAYS / 2);
    await writeWorld(database.db, game, world);
    await expectAgreement(world);

    await refreshSummaries(database.db, game.id);
    expect(await rollUpEvents(database.db, game.id)).toBeLessThan(DAYS / 2);
    await expectAgreement(world);
  },
);

/** Every way in which the player's events can be the first steps, each as its times. */
function attemptsOf(events, question, taken = []) {
  const step = question.steps[taken.length];
  const next = events.filter((event) => {
    if (!step || taken.includes(event) || event.name !== step.event || !meets(event, step.conditions))
      return false;
    if (
      (question.holding ?? []).some(
        (field) =>
          fieldOf(event, field) === null || fieldOf(event, field) !== fieldOf(taken[0] ?? event, field),
      )
    )
      return false;
    return taken.length === 0
      ? within(event.date, question.during)
      : event.time >= taken.at(-1).time && event.time - taken[0].time <= question.withinHours * 3_600_000;
  });
  return [
    taken.map(({ time }) => time.getTime()),
    ...next.flatMap((event) => attemptsOf(events, question, [...taken, event])),
  ];
}

function naiveFunnel(world, timezone, question) {
  const entrants = audienceOf(world, timezone, question)
    .map(({ key, events }) => ({
      key,
      times: attemptsOf(events, question).sort(
        (a, b) => b.length - a.length || (a.join() < b.join() ? -1 : 1),
      )[0],
    }))
    .filter(({ times }) => times.length > 0);
  return [...(question.breakdown ? groupsOf(entrants, ({ key }) => key) : [[null, entrants]])].map(
    ([key, players]) => ({
      key,
      steps: question.steps.map((_, step) => {
        const reached = (count) => players.filter(({ times }) => times.length >= count);
        const waits = reached(step + 1).map(({ times }) => (times[step] - times[step - 1]) / 1000);
        return {
          players: waits.length,
          rate: ratio(waits.length, players.length),
          stepRate: ratio(waits.length, reached(step).length),
          medianSeconds: step > 0 && waits.length > 0 ? median(waits) : null,
        };
      }),
    }),
  );
}

it.each(PLACES.slice(0, 5))(
  'a funnel equals a search of every attempt in $timezone',
  async ({ timezone, firstDay }) => {
    const question = fc.record({
      ...AUDIENCES,
      steps: fc.array(fc.record({ event: fc.constantFrom(...EVENT_NAMES), conditions }), {
        minLength: 2,
        maxLength: 4,
      }),
      withinHours: fc.constantFrom(0.1, 0.5, 2, 30),
      during: dateRanges(firstDay, 6),
      holding: maybe(fc.subarray(['stage', 'mode'])),
    });
    const seed = Date.parse(firstDay) / 1000;
    const [world] = fc.sample(busyWorlds(firstDay, 6), { seed, numRuns: 1 });
    const game = await database.newGame(timezone);
    await writeWorld(database.db, game, world);
    await refreshSummaries(database.db, game.id);

    let finishers = 0;
    for (const input of fc.sample(question, { seed, numRuns: 30 })) {
      const { game: answer } = await server.ask(
        'query ($game: String!, $input: FunnelInput!) { game(slug: $game) { funnel(input: $input) { series { key steps { players rate stepRate medianSeconds } } } } }',
        { game: game.slug, input },
      );
      const expected = naiveFunnel(world, timezone, input);
      expect([input, byKey(answer.funnel.series)]).toEqual([input, byKey(expected)]);
      finishers += sum(expected.map(({ steps }) => steps.at(-1).players));
    }
    expect(finishers).toBeGreaterThan(10);
  },
);
