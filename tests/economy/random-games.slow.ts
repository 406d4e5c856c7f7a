import { Random } from '../../src/analytics/random.js';
import { groupBy, loadEvents, quantile } from '../levels/support.js';
import { useDatabase } from '../support/database.js';
import { useBothBackends } from '../support/server.js';

const database = useDatabase();
const server = useBothBackends(database);

const dateOf = (day) => `2026-01-${String(day).padStart(2, '0')}`;
/** 5 January is a Monday. */
const FIRST_DAYS = { DAY: (day) => day, WEEK: (day) => day - ((day + 2) % 7), MONTH: () => 1 };

/** Amounts are in hundredths, so that the plain sums are exact. A player has few instants, so that many events tie. */
function randomEvents(random) {
  return Array.from({ length: 500 }, () => ({
    player: `p${random.below(1 + random.below(25))}`,
    day: 1 + random.below(25),
    sign: random.pick([1, 1, -1, -1, 0]),
    hundredths: 1 + random.below(5000),
    currency: random.pick(['coins', 'gems']),
    reason: random.pick(['ad', 'shop', null]),
    level: random.pick([1, 2, 10, null]),
    balance: random.chance(0.8) ? random.below(500) : null,
  }));
}

/** The ways in which a game may log a change, as an event's name and properties. */
const STYLES = {
  'two events': ({ sign, hundredths, currency, reason, balance }) => [
    sign > 0 ? 'currency_earned' : 'currency_spent',
    { amount: hundredths / 100, currency, reason, balance },
  ],
  'a signed amount': ({ sign, hundredths, currency, reason, balance }) => [
    'currency_changed',
    { delta: String((sign * hundredths) / 100), currency, reason, balance },
  ],
  'events with their own properties': ({ sign, hundredths, currency, reason, balance }) =>
    sign > 0
      ? [`${currency}_earned`, { amount: hundredths / 100, source: reason, balance }]
      : [`${currency}_spent`, { cost: -hundredths / 100, item: reason, new_balance: balance }],
};

function naiveFlow(changes, active) {
  const sum = (sign) =>
    changes.reduce((total, each) => total + (each.sign === sign ? each.hundredths : 0), 0);
  return {
    sources: String(sum(1) / 100),
    sinks: String(sum(-1) / 100),
    net: String((sum(1) - sum(-1)) / 100),
    sinkEvents: changes.filter(({ sign }) => sign < 0).length,
    activePlayers: new Set(active.map(({ player }) => player)).size,
  };
}

function naiveBalance(changes) {
  const held = changes.filter(({ balance }) => balance !== null);
  const last = [...groupBy(held, ({ player }) => player).values()].map(
    (own) => own.toSorted((a, b) => b.day - a.day || a.balance - b.balance)[0].balance,
  );
  return last.length === 0
    ? null
    : { players: last.length, median: quantile(last, 0.5), p90: expect.closeTo(quantile(last, 0.9)) };
}

function naiveCurrencies(events, firstDayOf) {
  const byCurrency = groupBy(
    events.filter(({ sign }) => sign !== 0),
    ({ currency }) => currency,
  );
  return [...byCurrency.keys()].sort().map((currency) => {
    const changes = byCurrency.get(currency);
    const divide = (keyOf, describe) =>
      [...groupBy(changes, keyOf)]
        .sort(([a], [b]) => (a ?? Infinity) - (b ?? Infinity))
        .map(([key, own]) => ({
          ...naiveFlow(
            own,
            events.filter((each) => keyOf(each) === key),
          ),
          ...describe(key, own),
        }));
    const reasons = [...groupBy(changes, ({ reason }) => reason)].map(([reason, own]) => ({
      reason,
      ...naiveFlow(own, events),
    }));
    return {
      currency,
      ...naiveFlow(changes, events),
      balance: naiveBalance(changes),
      reasons: byReason(reasons),
      periods: divide(firstDayOf, (day, own) => ({ from: dateOf(day), balance: naiveBalance(own) })),
      levels: divide(
        ({ level }) => level,
        (level) => ({ level: level && String(level) }),
      ),
    };
  });
}

/** Gives each change the level of its player's latest other event that has one. Of one day's, that is the highest. */
function withLatestLevels(events) {
  const levelEvents = events
    .filter(({ sign, level }) => sign === 0 && level !== null)
    .sort((a, b) => a.day - b.day || a.level - b.level);
  return events.map((event) => {
    const latest = levelEvents.findLast(({ player, day }) => player === event.player && day <= event.day);
    // A level event without a level makes its player active, but at no level.
    return { ...event, level: event.sign === 0 ? (event.level ?? undefined) : (latest?.level ?? null) };
  });
}

const byReason = (reasons) => Object.fromEntries(reasons.map((row) => [row.reason, row]));

const FLOW = 'sources sinks net sinkEvents activePlayers';
const BALANCE = 'balance { players median p90 }';

const CASES = Object.keys(STYLES).flatMap((style) => [
  [style, 'currency events'],
  [style, 'level events'],
]);

it.each(CASES)(
  'agrees with plain sums on a random game that logs %s, with levels in %s',
  async (style, holder) => {
    const random = new Random(style.length, holder.length);
    const events = holder === 'level events' ? withLatestLevels(randomEvents(random)) : randomEvents(random);
    const game = await loadEvents(
      database,
      events.map((event) => {
        const [name, properties] = event.sign === 0 ? ['level_start', {}] : STYLES[style](event);
        const hasLevel = event.level && (event.sign === 0 || holder === 'currency events');
        const level = hasLevel ? random.pick([event.level, `${event.level}.0`]) : null;
        return [event.player, `${dateOf(event.day)}T12:00:00Z`, name, { ...properties, level }];
      }),
    );
    const splits = [
      ['', () => null],
      ['breakdown: { by: PROPERTY, name: "$player" }', ({ player }) => player],
    ];
    for (const [index, period] of Object.keys(FIRST_DAYS).entries()) {
      const [split, seriesOf] = splits[index % 2];
      const [from, to] = [1 + random.below(10), 12 + random.below(15)];
      const { economy } = await server.game(
        game,
        `economy(input: { ${split} period: ${period}, during: { from: "${dateOf(from)}", to: "${dateOf(to)}" } }) {
          series { key currencies {
            currency ${FLOW} ${BALANCE} reasons { reason ${FLOW} } periods { from ${FLOW} ${BALANCE} } levels { level ${FLOW} }
          } }
        }`,
      );
      const answer = economy.series.map(({ key, currencies }) => [
        key,
        currencies.map((currency) => ({ ...currency, reasons: byReason(currency.reasons) })),
      ]);
      const expected = [
        ...groupBy(
          events.filter(({ day }) => day >= from && day <= to),
          seriesOf,
        ),
      ]
        .map(([key, own]) => [
          key,
          naiveCurrencies(own, ({ day }) => Math.max(from, FIRST_DAYS[period](day))),
        ])
        .filter(([, currencies]) => currencies.length > 0);
      expect(Object.fromEntries(answer)).toEqual(Object.fromEntries(expected));
    }
  },
);
