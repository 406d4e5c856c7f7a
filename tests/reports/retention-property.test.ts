import fc from 'fast-check';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { useDatabase } from '../support/database.js';
import { addDays, naiveRetention } from '../support/naive-retention.js';
import { eventsOf, maybe, PLACES, worlds, writeEvents, writePlayers } from '../support/random-worlds.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);

const CURVE =
  'size points { offset eligible retained actions } brackets { eligible retained } ratios { retained baseRetained }';
const QUERY = `query ($game: String!, $input: RetentionInput!) { game(slug: $game) { retention(input: $input) {
  through series { key overall { ${CURVE} } cohorts { from to curve { ${CURVE} } } } } } }`;

function questions(firstDay) {
  const offset = fc.oneof(fc.nat(2), fc.nat(12));
  const date = (min, max) => fc.integer({ min, max }).map((days) => addDays(firstDay, days));
  const period = fc.constantFrom('DAY', 'WEEK', 'MONTH');
  const activity = fc.constantFrom(
    { events: ['purchase'] },
    { modes: ['heist', 'Zone'] },
    { formats: ['TEAM'] },
    { events: ['battle'], modes: ['gemGrab'] },
  );
  const ranges = fc.tuple(maybe(date(0, 2)), date(3, 6), date(7, 10), maybe(date(11, 30)));
  return fc.record({
    kind: fc.constantFrom('BOUNDED', 'UNBOUNDED'),
    unit: fc.oneof(fc.constant('DAY'), period),
    cohortPeriod: period,
    dayBoundary: fc.constantFrom('CALENDAR', 'CALENDAR', 'ELAPSED'),
    // More than 32 offsets take a second word of bits.
    offsets: fc.oneof(
      { weight: 9, arbitrary: fc.array(offset, { minLength: 1, maxLength: 5 }) },
      fc.constant([...Array(35).keys()]),
    ),
    brackets: fc.array(
      fc.tuple(offset, offset).map(([from, length]) => ({ from, to: from + length })),
      { maxLength: 2 },
    ),
    ratios: fc.array(fc.record({ offset, baseOffset: offset }), { maxLength: 2 }),
    started: maybe(fc.record({ from: maybe(date(0, 5)), to: maybe(date(5, 40)) })),
    cohortRanges: maybe(
      ranges.map(([a, b, c, d]) => [
        { from: c, to: d },
        { from: a, to: b },
      ]),
    ),
    startedBy: maybe(activity),
    returnedBy: maybe(activity),
    where: maybe(
      fc
        .integer({ min: 1, max: 10 })
        .map((value) => ({ conditions: [{ field: 'level', op: 'GTE', value }] })),
    ),
    breakdown: maybe(fc.constantFrom({ by: 'PROPERTY', name: 'country' }, { by: 'PREFERRED_MODE' })),
    through: maybe(date(10, 90)),
  });
}

const byKey = ({ through, series }) => ({
  through,
  series: series.toSorted((a, b) => String(a.key).localeCompare(String(b.key))),
});

/** Without its filters and its actions, a question is answered from the materialized table instead. */
async function expectTableToAgree(
  game,
  world,
  timezone,
  { cohortPeriod, offsets, ratios, started, cohortRanges, through },
) {
  const input = {
    kind: 'BOUNDED',
    unit: 'DAY',
    brackets: [],
    cohortPeriod,
    offsets,
    ratios,
    started,
    cohortRanges,
    through,
  };
  const { game: answer } = await server.ask(QUERY.replaceAll(' actions', ''), { game: game.slug, input });
  const expected = JSON.stringify(naiveRetention(world, timezone, input), (key, value) =>
    key === 'actions' ? undefined : value,
  );
  expect(answer.retention).toEqual(JSON.parse(expected));
}

it.each(PLACES)('equals the definition in $timezone', async ({ timezone, firstDay }) => {
  let retained = 0;
  const property = fc.asyncProperty(
    worlds(firstDay),
    fc.array(questions(firstDay), { minLength: 15, maxLength: 15 }),
    async (world, inputs) => {
      const game = await database.newGame(timezone);
      await writePlayers(database.db, game, world);
      await writeEvents(database.db, game, eventsOf(world));
      await refreshSummaries(database.db, game.id);

      for (const input of inputs) {
        const expected = naiveRetention(world, timezone, input);
        const { game: answer } = await server.ask(QUERY, { game: game.slug, input });
        expect(byKey(answer.retention)).toEqual(byKey(expected));
        await expectTableToAgree(game, world, timezone, input);
        retained += expected.series
          .flatMap(({ overall }) => overall.points)
          .filter((point) => point.offset > 0 && point.retained > 0).length;
      }
    },
  );
  await fc.assert(property, { seed: Date.parse(firstDay) / 1000, numRuns: 4, endOnFailure: true });
  // Agreeing on nothing but zeros would prove little.
  expect(retained).toBeGreaterThan(10);
});
