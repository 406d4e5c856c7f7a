import { Random } from '../../src/analytics/random.js';
import { useDatabase } from '../support/database.js';
import { useBothBackends } from '../support/server.js';
import { groupBy, loadEvents, quantile } from './support.js';

const database = useDatabase();
const server = useBothBackends(database);

const dateOf = (day) => `2026-01-${String(day).padStart(2, '0')}`;

/** Each player has few instants, so that many events tie. The last day is the 25th. */
function randomEvents(random) {
  const events = Array.from({ length: 40 }, (_, player) => {
    const lastDay = 1 + random.below(24);
    return Array.from({ length: random.below(30) }, () => ({
      player: `p${player}`,
      day: 1 + random.below(lastDay),
      hour: random.below(2),
      name: random.pick(['level_start', 'level_complete', 'level_fail', 'level_fail', 'chat']),
      level: random.pick([1, 2, 2, 9, 10, null]),
      build: random.pick(['a', 'b']),
    }));
  });
  return [...events.flat(), { player: 'last', day: 25, hour: 0, name: 'chat', level: null, build: 'a' }];
}

function naiveLevels(events, { from, to, inactiveDays, seriesOf }) {
  const time = ({ day, hour }) => 24 * day + hour;
  const isMeasured = ({ day }) => day >= from && day <= to;
  const all = events.filter(({ name, level }) => name !== 'chat' && level !== null);
  const named = (list, name) => list.filter((event) => event.name === `level_${name}`);
  const players = (list) => new Set(list.map(({ player }) => player)).size;
  const later = (a, b) => a.level - b.level || a.build.localeCompare(b.build);

  const leavers = [...groupBy(all, ({ player }) => player)]
    .filter(([id]) => events.every(({ player, day }) => player !== id || day <= 24 - inactiveDays))
    .map(([, own]) => own.toSorted((a, b) => time(a) - time(b) || later(a, b)).at(-1));
  const firstWins = [
    ...groupBy(named(all, 'complete'), ({ player, level }) => `${player} ${level}`).values(),
  ].map((wins) => wins.toSorted((a, b) => time(a) - time(b) || later(b, a))[0]);
  const attempts = (win) =>
    1 +
    named(all, 'fail').filter(
      (loss) => loss.player === win.player && loss.level === win.level && time(loss) <= time(win),
    ).length;

  const series = [...groupBy(all.filter(isMeasured), seriesOf)].map(([key, own]) => [
    key,
    [...groupBy(own, ({ level }) => level)]
      .sort(([a], [b]) => a - b)
      .map(([level, here]) => ({
        level: String(level),
        players: players(here),
        completedBy: players(named(here, 'complete')),
        starts: named(here, 'start').length,
        completions: named(here, 'complete').length,
        failures: named(here, 'fail').length,
        medianAttempts: quantile(firstWins.filter((win) => here.includes(win)).map(attempts), 0.5),
        leftHere: leavers.filter((event) => here.includes(event)).length,
      })),
  ]);
  return Object.fromEntries(series);
}

it.each([1, 2, 3, 4])('agrees with a plain count on random game %i', async (seed) => {
  const random = new Random(seed);
  const events = randomEvents(random);
  const written = (level) =>
    seed % 2 === 0 || level === null ? level : random.pick([level, `${level}`, `${level}.0`]);
  const game = await loadEvents(
    database,
    events.map(({ player, day, hour, name, level, build }) => [
      ...[player, `${dateOf(day)}T0${hour}:00:00Z`, name],
      { level: written(level), build },
    ]),
  );
  const splits = [
    ['', () => null],
    ['splitBy: "build"', ({ build }) => build],
    ['breakdown: { by: PROPERTY, name: "$player" }', ({ player }) => player],
  ];
  for (const [split, seriesOf] of [...splits, ...splits]) {
    const from = 1 + random.below(8);
    const question = { from, to: from + random.below(20), inactiveDays: 1 + random.below(12), seriesOf };
    const { progression } = await server.game(
      game,
      `progression(input: { ${split} inactiveDays: ${question.inactiveDays}, during: { from: "${dateOf(from)}", to: "${dateOf(question.to)}" } }) {
        series { key levels { level players completedBy starts completions failures medianAttempts leftHere } }
      }`,
    );
    const answer = Object.fromEntries(progression.series.map(({ key, levels }) => [key, levels]));
    expect(answer).toEqual(naiveLevels(events, question));
  }
});
