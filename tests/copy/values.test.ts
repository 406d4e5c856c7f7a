import fc from 'fast-check';
import { divide, midpoint, withoutExponent } from '../../src/analytics/decimals.js';
import { OPERATORS } from '../../src/entities/condition.js';
import { Dictionary } from '../../src/store/copy/dictionary.js';
import { groupsOf, readsOf } from '../../src/store/reads/reads.js';
import { useCopies } from '../support/copy.js';
import { useDatabase } from '../support/database.js';

const database = useDatabase();
const startCopy = useCopies(database);

/** Each event is its properties as JSON text, so that no digit passes through a double, and any other columns. */
async function copied(events, timezone = 'UTC') {
  await database.rows('DELETE FROM games');
  const game = await database.newGame(timezone);
  const rows = events.map((event, id) => ({
    id,
    name: 'e',
    player: 'p',
    at: '2024-01-01Z',
    ...(typeof event === 'string' ? { json: event } : event),
  }));
  await database.rows(
    `INSERT INTO events SELECT at, $1, player, id, name, coalesce(json, '{}')::jsonb
     FROM json_to_recordset($2) AS given (id text, name text, player text, at timestamptz, json text)`,
    game.id,
    JSON.stringify(rows),
  );
  await database.rows(`INSERT INTO rollup_changes VALUES ($1, '2024-01-01')`, game.id);
  const copy = await startCopy();
  await copy.settle();
  return { game, copy, stats: (question) => copy.stats(game, question) };
}
const of = (field, ...aggregates) => ({ measures: aggregates.map((aggregate) => ({ aggregate, field })) });
const fromCopy = (...rows) => ({ from: 'copy', rows });
const withValues = (...values) => values.map((value) => `{"x": ${value}}`);

describe('days', () => {
  it("are Postgres's, also where midnight comes twice and where a day was skipped", async () => {
    // Havana put its clocks back from 01:00 to 00:00 at 05:00 UTC. Samoa went from 29 to 31 December.
    const havana = await copied(
      ['03:59', '04:00', '05:30'].map((time) => ({ at: `2023-11-05T${time}Z` })),
      'America/Havana',
    );
    expect(await havana.stats({ groupBy: ['$day'] })).toEqual(
      fromCopy(['2023-11-04', '1'], ['2023-11-05', '2']),
    );
    const samoa = await copied(
      ['09:59', '10:00'].map((time) => ({ at: `2011-12-30T${time}Z` })),
      'Pacific/Apia',
    );
    expect(await samoa.stats({ groupBy: ['$day'], during: { from: '2011-12-30' } })).toEqual(
      fromCopy(['2011-12-31', '1']),
    );
  });
});

describe('types', () => {
  it('may be mixed in one property', async () => {
    const { stats } = await copied(withValues(5, '"5"', 0.25, true, '"No"', '"five"', '[5]', null, '"05"'));
    expect(await stats(of('x', 'COUNT', 'SUM', 'MIN', 'MEDIAN'))).toEqual(fromCopy(['8', '16.25', '0', '3']));
    expect((await stats({ groupBy: ['x'] })).rows.map(([key]) => key)).toEqual([
      5,
      0.25,
      '05',
      'No',
      [5],
      'five',
      true,
      null,
    ]);
  });

  it('keep money exact', async () => {
    const { stats } = await copied(
      withValues(0.1, 0.2, '"4.990"', '1.50', '0.000000000000000000000001', '9007199254740.993'),
    );
    expect(await stats(of('x', 'SUM', 'MEDIAN'))).toEqual(
      fromCopy(['9007199254747.783000000000000000000001', '0.85']),
    );
  });

  it('leave a sum to Postgres if the copy would have to round it', async () => {
    const { stats } = await copied(withValues(1, '0.0000000000000000000000001', '100000000000000000000'));
    expect(await stats(of('x', 'SUM'))).toEqual({
      from: 'declined',
      rows: [['100000000000000000001.0000000000000000000000001']],
    });
    expect(await stats(of('x', 'COUNT'))).toEqual(fromCopy(['3']));
  });

  it('sort text by byte, and never take an id for a number', async () => {
    const players = ['76561198000000002', '76561198000000001', '7', '007', 'a', 'Z', 'ｚ', '😀', 'é'];
    const { stats } = await copied(players.map((player) => ({ player })));
    expect((await stats({ groupBy: ['$player'] })).rows.map(([id]) => id)).toEqual([
      '007',
      '7',
      '76561198000000001',
      '76561198000000002',
      'Z',
      'a',
      'é',
      'ｚ',
      '😀',
    ]);
  });

  it('meet every condition as they do in Postgres', async () => {
    const texts = [
      '',
      'a',
      '5',
      '05',
      '4.990',
      'true',
      'Yes',
      '12e4',
      '[x]',
      '$4.99',
      '-$5',
      '(4,99 €)',
      '1,250 €',
      'Rp 15.000',
      'RM1',
      'TOP 10',
      '5 kr.',
      "CHF 1'200.50",
    ];
    const values = [...texts, 5, -5, 4.99, 15000, 1200.5, 1e-7, 0.1 + 0.2, 1e13, true, false];
    const { game, copy } = await copied(
      [...values, null, [5], ['a', 4.99, true], ['5', null], '1.10.0', 'v5.0.1-rc'].map((x, n) => ({
        json: JSON.stringify({ x }),
        name: `e${n}`,
      })),
    );
    for (const op of OPERATORS) {
      const fitting = op.startsWith('VERSION')
        ? ['5', 5, '5.0.1', '4.99', '1.9', '1.10', '1200.5']
        : op === 'HAS_ITEM'
          ? ['a', '5', 5, 4.99, '4.99', true, 'true', 'null', '']
          : values.filter((value) => typeof value !== 'boolean' || /EQ|NE|IN/.test(op));
      const filters = fitting.map((value) => ({
        conditions: [{ field: 'x', op, value: op === 'IN' ? [value, '{'] : value }],
      }));
      const tested = filters.slice(
        0,
        /CONTAINS|ENDS/.test(op) ? texts.length : /SET/.test(op) ? 1 : undefined,
      );
      const query = {
        selection: { rows: 'events' },
        keys: [{ text: '$event' }, { passes: tested }],
        measures: [],
        order: [{ key: 0 }],
      };
      const expected = await groupsOf(readsOf(database.db, game), query);
      expect(new Set(expected.map(({ key }) => key[1])).size).toBeGreaterThan(1);
      expect([op, await copy.ask(game, (reads) => groupsOf(reads, query))]).toEqual([op, expected]);
    }
    expect(copy.counts).toEqual({ copy: OPERATORS.length, postgres: 0, declined: 0 });
  });
});

describe('names', () => {
  it('keep their case, and are never read as SQL', async () => {
    const names = [
      'level',
      'Level',
      'LEVEL',
      `"; DROP TABLE events; --`,
      "it's",
      '$1',
      'a.b',
      '__proto__',
      '',
      'v0',
      'new\nline',
    ];
    const json = `{${names.map((name, n) => `${JSON.stringify(name)}: ${n}`).join()}}`;
    const { stats } = await copied([
      { json, name: `x'); --` },
      { json, name: `X'); --` },
    ]);
    expect(
      await stats({ events: [`x'); --`], measures: names.map((field) => ({ aggregate: 'SUM', field })) }),
    ).toEqual(fromCopy(names.map((_, n) => String(n))));
  });

  it('share columns between events, and go to Postgres only when one event has too many', async () => {
    const wide = (name, count) => ({
      name,
      json: JSON.stringify(
        Object.fromEntries(Array.from({ length: count }, (_, n) => [`${name}${1000 + n}`, n])),
      ),
    });
    const { stats } = await copied([
      wide('a', 150),
      wide('b', 150),
      wide('c', 250),
      { name: 'd', json: `{"long": "${'x'.repeat(70_000)}", "short": 1}` },
    ]);
    const sums = (events, ...fields) =>
      stats({ events, measures: fields.map((field) => ({ aggregate: 'SUM', field })) });
    expect(await sums(['a', 'b', 'd'], 'a1007', 'b1149', 'short')).toEqual(fromCopy(['7', '149', '1']));
    expect(await stats({ events: ['c'], groupBy: ['c1003'] })).toEqual(fromCopy([3, '1']));
    expect(await sums(['c'], 'c1249')).toEqual({ from: 'declined', rows: [['249']] });
    expect(await stats({ events: ['d'], ...of('long', 'COUNT') })).toEqual({
      from: 'declined',
      rows: [['1']],
    });
  });
});

it('copies any JSON value with the text that Postgres gives it', async () => {
  const object = fc.dictionary(
    fc.constantFrom('a', 'b', '"', '\\', 'é'),
    fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }),
  );
  const samples = fc.sample(object, { seed: 1, numRuns: 300 }).map((each) => JSON.stringify(each));
  const { game, copy } = await copied(
    samples
      .filter((json) => !json.includes('\\u0000'))
      .map((json, n) => ({ json, name: `e${n % 3}`, player: `"${n}\r\n,` })),
  );
  const query = {
    selection: { rows: 'events' },
    keys: ['$player', 'a', 'b', '"', '\\', 'é'].map((text) => ({ text })),
    measures: [],
    order: [{ key: 0 }],
  };
  const expected = await groupsOf(readsOf(database.db, game), query);
  expect(expected.length).toBeGreaterThan(250);
  expect([await copy.ask(game, (reads) => groupsOf(reads, query)), copy.counts.copy]).toEqual([expected, 1]);
});

it('keeps a byte-order mark that starts a text', async () => {
  const { stats } = await copied(withValues('"sword"', '"\\ufeffsword"'));
  expect(await stats({ groupBy: ['x'] })).toEqual(fromCopy(['sword', '1'], ['\ufeffsword', '1']));
});

it('gives texts the codes that a Map would', () => {
  const [dictionary, codes] = [new Dictionary(), new Map()];
  const texts = fc.sample(fc.string({ unit: fc.constantFrom(...'ab é😀'), maxLength: 7 }), {
    seed: 1,
    numRuns: 5000,
  });
  const found = texts.map((text) => [
    dictionary.find(Buffer.from(text)),
    dictionary.codeOf(Buffer.from(text)),
  ]);
  expect(found).toEqual(
    texts.map((text) => [codes.get(text) ?? -1, codes.set(text, codes.get(text) ?? codes.size).get(text)]),
  );
  expect([...codes.values()].map((code) => dictionary.bytesOf(code).toString())).toEqual([...codes.keys()]);
});

it('divides, halves and writes out numbers as Postgres does', async () => {
  const digits = fc.tuple(fc.bigInt({ min: -(10n ** 22n), max: 10n ** 22n }), fc.nat(20), fc.nat(25));
  const decimal = digits.map(([units, shorter, scale]) => `${units / 10n ** BigInt(shorter)}e-${scale}`);
  const cases = fc.sample(fc.tuple(decimal, decimal, fc.integer({ min: 1, max: 2_000_000 })), {
    seed: 1,
    numRuns: 500,
  });
  const rows = await database.rows(
    `SELECT a::text, b::text, n, trim_scale(a)::text AS plain, trim_scale(trim_scale(a) / n)::text AS mean, trim_scale((a + b) * 0.5)::text AS middle
     FROM unnest($1::numeric[], $2::numeric[], $3::integer[]) AS cases (a, b, n)`,
    ...[0, 1, 2].map((column) => cases.map((each) => each[column])),
  );
  expect(
    rows.map(({ a, b, n }, index) => [
      withoutExponent(cases[index][0]),
      divide(a, BigInt(n)),
      midpoint(a, b),
    ]),
  ).toEqual(rows.map(({ plain, mean, middle }) => [plain, mean, middle]));
});
