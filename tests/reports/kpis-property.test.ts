import fc from 'fast-check';
import { updateGame } from '../../src/store/games.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import {
  audienceOf,
  AUDIENCES,
  busyWorlds,
  byKey,
  centsOf,
  dateRanges,
  groupsOf,
  ratio,
  sum,
  writeWorld,
} from '../support/busy-worlds.js';
import { useDatabase } from '../support/database.js';
import { addDays, matches, period, within } from '../support/naive-retention.js';
import { maybe, PLACES } from '../support/random-worlds.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database);

const DAYS = 75;
const REVENUE = { event: 'purchase', amountProperty: 'price', currencyProperty: 'currency' };
const CURVE = 'size points { offset eligible revenue { currency amount perPlayer } }';
const QUERY = `query ($game: String!, $kpis: KpiInput!, $cohorts: CohortRevenueInput!) { game(slug: $game) {
  kpis(input: $kpis) { series { key periods {
    from to isComplete activePlayers dau wau mau stickiness newPlayers returningPlayers resurrectedPlayers dormantPlayers
    sessions meanSessionSeconds payers conversion revenue { currency amount payers arpdau arppu } } } }
  cohortRevenue(input: $cohorts) { series { key overall { ${CURVE} } cohorts { from to curve { ${CURVE} } } } } } }`;

function daysOf({ from, to }) {
  const days = [];
  for (let day = from; day <= to; day = addDays(day, 1)) days.push(day);
  return days;
}

function sessionsOf({ events }) {
  const sessions = [];
  for (const { time, date } of events) {
    if (time - sessions.at(-1)?.end <= 30 * 60_000) sessions.at(-1).end = time;
    else sessions.push({ date, begin: time, end: time });
  }
  return sessions;
}

const paymentsOf = ({ id, events }) =>
  events
    .filter(({ name, properties }) => name === 'purchase' && centsOf(properties.price) !== undefined)
    .map(({ date, properties }) => ({
      id,
      date,
      cents: centsOf(properties.price),
      currency: properties.currency?.toUpperCase() ?? null,
    }));

const byCurrency = (payments) =>
  [...groupsOf(payments, ({ currency }) => currency)].sort(([a], [b]) =>
    (a ?? 'ZZZ') < (b ?? 'ZZZ') ? -1 : 1,
  );
const total = (payments) => sum(payments.map(({ cents }) => cents)) / 100;
const payers = (payments) => new Set(payments.filter(({ cents }) => cents > 0).map(({ id }) => id)).size;

/** Straight from docs/kpis.md. */
function naivePeriods(players, question, data) {
  const [first, last] = [question.during.from ?? data.first, question.during.to ?? data.last];
  const end = question.during.to ? '9999' : data.last;
  const active = (range) =>
    players.filter(({ events }) =>
      events.some((event) => within(event.date, range) && matches(event, question.activeBy)),
    );

  return [...new Set(daysOf({ from: first, to: last }).map((day) => period(question.period, day).from))].map(
    (from) => {
      const { to } = period(question.period, from);
      const span = { from, to: to < end ? to : end };
      const [now, before] = [active(span), active(period(question.period, from, -1))];
      const playerDays = sum(daysOf(span).map((day) => active({ from: day, to: day }).length));
      const dau = playerDays / (daysOf(span).filter((day) => day >= data.first).length || 1);
      const trailing = (days) => active({ from: addDays(span.to, 1 - days), to: span.to }).length;
      const sessions = players.flatMap(sessionsOf).filter(({ date }) => within(date, span));
      const payments = players.flatMap(paymentsOf).filter(({ date }) => within(date, span));
      const ofActive = (paid) => paid.filter(({ id }) => now.some((player) => player.id === id));
      return {
        from,
        to,
        isComplete: to < data.last,
        activePlayers: now.length,
        dau: ratio(dau, 1),
        wau: trailing(7),
        mau: trailing(30),
        stickiness: ratio(dau, question.period === 'MONTH' ? now.length : trailing(30)),
        newPlayers: now.filter(({ start }) => start >= from).length,
        returningPlayers: now.filter((player) => before.includes(player)).length,
        resurrectedPlayers: now.filter((player) => player.start < from && !before.includes(player)).length,
        dormantPlayers: before.filter((player) => !now.includes(player)).length,
        sessions: sessions.length,
        meanSessionSeconds: ratio(
          sum(sessions.map(({ begin, end }) => (end - begin) / 1000)),
          sessions.length,
        ),
        payers: payers(ofActive(payments)),
        conversion: ratio(payers(ofActive(payments)), now.length),
        revenue: byCurrency(payments).map(([currency, paid]) => ({
          currency,
          amount: String(total(paid)),
          payers: payers(ofActive(paid)),
          arpdau: ratio(total(ofActive(paid)), playerDays),
          arppu: ratio(total(ofActive(paid)), payers(ofActive(paid))),
        })),
      };
    },
  );
}

function naiveCohorts(players, { offsets, cohortPeriod }, data) {
  const curve = (group) => ({
    size: group.length,
    points: offsets.map((offset) => {
      const eligible = group.filter(({ start }) => addDays(start, offset) < data.last);
      const payments = eligible.flatMap((player) =>
        paymentsOf(player).filter(({ date }) => date <= addDays(player.start, offset)),
      );
      const revenue = byCurrency(payments).map(([currency, paid]) => ({
        currency,
        amount: String(total(paid)),
        perPlayer: ratio(total(paid), eligible.length),
      }));
      return { offset, eligible: eligible.length, revenue };
    }),
  });
  const cohorts = [...groupsOf(players, ({ start }) => period(cohortPeriod, start).from)].sort(([a], [b]) =>
    a < b ? -1 : 1,
  );
  return {
    overall: curve(players),
    cohorts: cohorts.map(([from, group]) => ({ ...period(cohortPeriod, from), curve: curve(group) })),
  };
}

it.each(PLACES)('equal their definitions in $timezone', async ({ timezone, firstDay }) => {
  const unit = fc.constantFrom('DAY', 'WEEK', 'MONTH');
  const activeBy = maybe(fc.constantFrom({ events: ['purchase'] }, { modes: ['heist', 'gemGrab'] }));
  const question = fc.record({
    kpis: fc.record({ ...AUDIENCES, period: unit, during: dateRanges(firstDay, DAYS), activeBy }),
    cohorts: fc.record({
      ...AUDIENCES,
      cohortPeriod: unit,
      started: dateRanges(firstDay, DAYS),
      offsets: fc.array(fc.nat(40), { minLength: 1, maxLength: 4 }),
    }),
  });
  const seed = Date.parse(firstDay) / 1000;
  const [world] = fc.sample(busyWorlds(firstDay, DAYS), { seed, numRuns: 1 });
  const everyone = audienceOf(world, timezone, {});
  const data = {
    first: everyone.map(({ start }) => start).sort()[0],
    last: everyone
      .flatMap(({ events }) => events.map(({ date }) => date))
      .sort()
      .at(-1),
  };

  // The server's copy is made from a part of the events, and patched with the rest.
  const game = await updateGame(database.db, await database.newGame(timezone), { revenue: REVENUE });
  const late = new Set(world.flatMap(({ events }, index) => (index % 2 ? events.slice(3) : [])));
  for (const isDue of [(event) => !late.has(event), () => true]) {
    await writeWorld(database.db, game, world, isDue);
    await refreshSummaries(database.db, game.id);
    await server.ask(QUERY, { game: game.slug, kpis: {}, cohorts: {} });
  }

  let sessions = 0;
  for (const { kpis, cohorts } of fc.sample(question, { seed, numRuns: 6 })) {
    const { game: answer } = await server.ask(QUERY, { game: game.slug, kpis, cohorts });
    const audience = audienceOf(world, timezone, kpis);
    for (const key of new Set([...audience, ...answer.kpis.series].map((each) => each.key))) {
      const expected = naivePeriods(
        audience.filter((player) => player.key === key),
        kpis,
        data,
      );
      const series = answer.kpis.series.find((each) => each.key === key);
      if (series) expect(series.periods).toEqual(expected);
      else
        expect(
          sum(expected.flatMap((row) => [row.activePlayers, row.mau, row.dormantPlayers, row.sessions])),
        ).toBe(0);
      sessions += sum(expected.map((row) => row.sessions));
    }

    // A figure that is asked for alone may be computed by fewer passes.
    const figures = Object.keys(answer.kpis.series[0]?.periods[0] ?? {}).filter(
      (figure) => figure !== 'revenue',
    );
    for (const figure of figures) {
      const alone = `query ($game: String!, $kpis: KpiInput!) { game(slug: $game) { kpis(input: $kpis) { series { key periods { ${figure} } } } } }`;
      const found = (await server.ask(alone, { game: game.slug, kpis })).game.kpis.series;
      const valuesOf = (series) =>
        Object.fromEntries(series.map(({ key, periods }) => [key, periods.map((row) => row[figure])]));
      expect(valuesOf(answer.kpis.series)).toMatchObject(valuesOf(found));
    }

    const starters = audienceOf(world, timezone, cohorts).filter(
      ({ start }) => start && within(start, cohorts.started),
    );
    const groups = cohorts.breakdown ? groupsOf(starters, ({ key }) => key) : [[null, starters]];
    expect(byKey(answer.cohortRevenue.series)).toEqual(
      byKey([...groups].map(([key, players]) => ({ key, ...naiveCohorts(players, cohorts, data) }))),
    );
  }
  expect(sessions).toBeGreaterThan(50);
});
