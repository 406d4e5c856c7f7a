import { funnelReport } from '../../src/reports/events/funnel.js';
import { useCopies } from '../support/copy.js';
import { useDatabase } from '../support/database.js';

const database = useDatabase();
const startCopy = useCopies(database);

/**
 * Event `n` of 260,000 is player `n % 1000`'s, and `n` seconds before a fixed time, so rows come in reverse order. They
 * fill four row groups of `tick`, whose batches are used again for shorter texts and fewer properties. One in 50 is a
 * `rare`, which only the players 0, 50, 100... send.
 */
let game;
beforeAll(async () => {
  game = await database.newGame();
  await database.rows(
    `INSERT INTO events SELECT timestamptz '2024-02-01Z' - n * interval '1 second', $1, n % 1000, n, CASE WHEN n % 50 = 0 THEN 'rare' ELSE 'tick' END,
       CASE WHEN n <= 70000 THEN jsonb_build_object('text', 'a text of over twelve bytes', 'early', n)
            WHEN n <= 140000 THEN jsonb_build_object('text', 'twelve bytes', 'early', -0.5)
            WHEN n <= 240000 THEN jsonb_build_object('text', 'ab') ELSE '{}' END
     FROM generate_series(1, 260000) n`,
    game.id,
  );
});

it.each([1024, 64])('copies several row groups whole, with %i MB', async (megabytes) => {
  const copy = await startCopy({ memoryBytes: megabytes << 20 });
  await copy.settle();
  const measures = [{ aggregate: 'COUNT' }, { aggregate: 'SUM', field: 'early' }];
  const { rows, from } = await copy.stats(game, { groupBy: ['text'], measures });
  expect([rows.toSorted(), from]).toEqual([
    [
      [null, '20000', null],
      ['a text of over twelve bytes', '70000', String((70_000 * 70_001) / 2)],
      ['ab', '100000', null],
      ['twelve bytes', '70000', '-35000'],
    ],
    'copy',
  ]);

  // A player's events are 1,000 seconds apart, and all of one name.
  const funnel = async (steps, withinHours) => {
    const { series } = await copy.ask(game, (reads) =>
      funnelReport(reads, { steps, withinHours, order: 'SEQUENTIAL' }),
    );
    return series[0].steps.map(({ players, medianSeconds }) => [players, medianSeconds]);
  };
  expect(await funnel(Array(3).fill({ event: 'tick' }), 0.5)).toEqual([
    [980, null],
    [980, 1000],
    [0, null],
  ]);
  // Event 150 is its player's last. With 64 MB the scan is counted first, and joined to its few entrants.
  const conditions = [{ field: 'early', op: 'IN', value: [1050, 1100, 150] }];
  expect(await funnel([{ event: 'rare', conditions }, { event: 'rare' }], 1)).toEqual([
    [3, null],
    [2, 1000],
  ]);
  expect(copy.counts).toEqual({ copy: 3, postgres: 0, declined: 0 });
});

it("copies values that together are larger than a build's memory", async () => {
  const wordy = await database.newGame();
  await database.rows(
    `INSERT INTO events SELECT now(), $1, 'ann', n, 'log', jsonb_build_object('dump', repeat(md5(n::text), 250))
     FROM generate_series(1, 20000) n`,
    wordy.id,
  );
  const copy = await startCopy();
  await copy.settle();
  expect(await copy.stats(wordy, { measures: [{ aggregate: 'COUNT', field: 'dump' }] })).toEqual({
    rows: [['20000']],
    from: 'copy',
  });
});
