import assert from 'node:assert/strict';
import { MS_PER_DAY } from '../../src/analytics/calendar.js';
import { eventRecord } from '../../src/ingest/records.js';
import { writeRecords } from '../../src/ingest/write-records.js';
import { openPool, type Db } from '../../src/store/database.js';
import { rollUpEvents } from '../../src/store/events/roll-up.js';
import { refreshSummaries } from '../../src/store/summaries/refresh.js';
import { eventWriter } from '../../src/store/write/event-writer.js';
import { median, show, showTarget, timed, type Settings } from '../support/measure.js';
import type { Product } from '../support/product.js';
import { FIRST_DAY, LiveGame } from './game.js';
import { liveProduct } from './load.js';

const HISTORIES = [5, 100];
const GAME = 1;
/** A champion of each kind, which every refresh labels its players with. */
const SEGMENTATIONS = [
  ['--name', 'lifetime'],
  ['--name', 'first-days', '--first-days', '3'],
];

interface Contender {
  product: Product;
  db: Db;
  days: number;
}

/**
 * A refresh after one event from each player, with a short and a long history behind them. It is timed inside the process,
 * since a command's start would hide the difference.
 */
export async function refreshBenchmark({ players = 2000, rounds = 7, folder }: Settings): Promise<void> {
  const contenders: Contender[] = [];
  for (const days of HISTORIES) {
    const product = await liveProduct(folder, { dailyPlayers: players, days, isLoyal: true });
    contenders.push({ product, db: (await openPool(product.url)).manager, days });
    await train(product);
  }
  const game = new LiveGame({ dailyPlayers: players, isLoyal: true });
  const events = [...new Map(game.play(FIRST_DAY).map((event) => [event.player, event])).values()];

  /** The median times of a refresh and of a roll-up, for each history. `dayOf` counts from the first day. */
  async function measure(
    dayOf: (days: number, round: number) => number,
    added = events,
  ): Promise<[number[], number[]]> {
    const times = contenders.map((): [number[], number[]] => [[], []]);
    for (let round = 0; round < rounds; round++)
      for (const [index, { db, days }] of contenders.entries()) {
        const shift = dayOf(days, round) * MS_PER_DAY;
        const records = added.map(({ player, name, time, properties }) =>
          eventRecord(player, name, new Date(time + shift), properties, `added-${crypto.randomUUID()}`),
        );
        await writeRecords(db, GAME, eventWriter, records);
        const [ms, refreshed] = await timed(() => refreshSummaries(db, GAME));
        assert.equal(refreshed, players);
        times[index]![0].push(ms);
        times[index]![1].push((await timed(() => rollUpEvents(db, GAME)))[0]);
      }
    return [times.map(([refreshes]) => median(refreshes)), times.map(([, rollUps]) => median(rollUps))];
  }

  const both = (times: number[]): string => `${times.map((ms) => ms.toFixed(0)).join(' and ')} ms`;
  try {
    console.log(
      `One event from each of ${players} players, with ${HISTORIES.join(' and ')} days behind them`,
    );
    for (const [title, dayOf] of [
      ['On their last day', (days: number) => days - 1],
      ['On a new day', (days: number, round: number) => days + round],
    ] as const) {
      const [refreshes, rollUps] = await measure(dayOf);
      show(`${title}: the refresh, and the roll-up`, `${both(refreshes)}; ${both(rollUps)}`);
      showTarget("Growth of the refresh's time", refreshes[1]! / refreshes[0]!, '×', { most: 1.5 });
    }
    show('Late, on their fourth day: the refresh', both((await measure(() => 3))[0]));

    const rebuilds: number[] = [];
    for (const { db } of contenders) {
      const before = await digest(db);
      rebuilds.push((await timed(() => refreshSummaries(db, GAME, { rebuild: true })))[0]);
      assert.deepEqual(before, await digest(db), 'A rebuild must give the same.');
    }
    show('A rebuild, which reads all their events', both(rebuilds));

    for (const { product } of contenders)
      await product.run(
        'game',
        'update',
        'bench',
        '--add-revenue',
        'ad_impression:ad_revenue',
        '--kind',
        'ad',
      );
    const ads = events.map((event) => ({
      ...event,
      name: 'ad_impression',
      properties: { ad_revenue: 0.012 },
    }));
    show(
      'An ad each, with ads as revenue: the refresh',
      both((await measure((days) => days + rounds, ads))[0]),
    );
  } finally {
    for (const { product, db } of contenders) {
      await db.query('UPDATE games SET revenue_settings = revenue_settings - 1');
      await db.query(`DELETE FROM events WHERE event_id LIKE 'added-%'`);
      await refreshSummaries(db, GAME, { rebuild: true });
      await db.query('DELETE FROM rollup_changes');
      await db.dataSource.destroy();
      await product.close();
    }
  }
}

/** The live game has no battles, so each player is given a rating for the models to tell them apart by. */
async function train(product: Product): Promise<void> {
  if ((await product.run('model', 'list', '--game', 'bench')).output.includes('first-days')) return;
  const client = await product.connect();
  await client.query(
    `UPDATE players SET properties = properties || jsonb_build_object('rating', hashtext(player_id) & 1023)`,
  );
  await client.end();
  for (const flags of SEGMENTATIONS)
    await product.run(
      'run',
      'train-segments',
      '--game',
      'bench',
      '--features',
      'rating,$activeDays,$battles',
      ...flags,
    );
}

function digest(db: Db): Promise<unknown> {
  return db.query(`
    SELECT (SELECT sum(hashtext((player_id, active_days, payments, coalesce(session_ranges, '{}') + open_session_ranges)::text)) FROM player_summaries) AS summaries,
           (SELECT sum(hashtext(retention_counts::text)) FROM retention_counts) AS retention,
           (SELECT sum(hashtext(segment_labels::text)) FROM segment_labels) AS labels`);
}
