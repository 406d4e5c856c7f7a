import { MS_PER_DAY } from '../analytics/calendar.js';
import { Cohort } from '../entities/cohort.js';
import type { Condition } from '../entities/condition.js';
import type { RevenueSetting } from '../entities/game.js';
import { eventRecord, type BattleRecord, type EventRecord } from '../ingest/records.js';
import { writeRecords } from '../ingest/write-records.js';
import { simulateBattles } from '../simulation/battles.js';
import { simulateClans } from '../simulation/clans.js';
import { simulateOffer, STARTER_OFFER } from '../simulation/experiment.js';
import { simulateLevels } from '../simulation/levels.js';
import { simulateAdsAndRefunds, simulateOrigin, simulateSpend } from '../simulation/marketing.js';
import { simulatePlayers, type SimulatedPlayer, type World } from '../simulation/players.js';
import { saveCohort } from '../store/cohorts.js';
import type { Db } from '../store/database.js';
import type { ExperimentDefinition } from '../store/experiments/definition.js';
import { createExperiment } from '../store/experiments/experiments.js';
import { createGameIfNew, updateGame } from '../store/games.js';
import { beginImport, finishImport } from '../store/imports/records.js';
import { enqueueJob } from '../store/jobs.js';
import { battleWriter } from '../store/write/battle-writer.js';
import { clanWriter } from '../store/write/clan-writer.js';
import { eventWriter } from '../store/write/event-writer.js';
import { playerWriter } from '../store/write/player-writer.js';
import { spendWriter, type SpendRecord } from '../store/write/spend-writer.js';
import { beginWrites } from '../store/write/target.js';
import { writeBatch } from '../store/write/write-batch.js';
import { saveDemoDashboard } from './demo-dashboard.js';
import { PREDICTOR_DEFAULTS, type PredictorSettings } from './predictors/settings.js';
import type { PropensitySettings } from './propensity/settings.js';
import { runJobNow } from './run-job.js';
import { SEGMENT_DEFAULTS } from './segments/settings.js';

const DEMO = { slug: 'demo', name: 'Demo Arena (simulated data)' };
const IN_DOLLARS = { currencyProperty: 'currency', defaultCurrency: 'USD' };
const REVENUE: RevenueSetting[] = [
  { event: 'purchase', amountProperty: 'price', ...IN_DOLLARS },
  { event: 'ad_impression', amountProperty: 'revenue', kind: 'AD', ...IN_DOLLARS },
  { event: 'refund', amountProperty: 'price', kind: 'REFUND', ...IN_DOLLARS },
];
const DAYS = 90;
const PREDICTOR: PredictorSettings = {
  ...PREDICTOR_DEFAULTS,
  name: 'trophies',
  subject: 'PLAYERS',
  target: 'trophies',
  grid: { trees: [30] },
};
const CHURN: PropensitySettings = {
  name: 'churn',
  horizonDays: 7,
  folds: 3,
  seed: 42,
};
const AT_RISK: Condition[] = [
  { field: '$daysInactive', op: 'LT', value: 7 },
  { field: '$propensity:churn', op: 'GT', value: 0.5 },
];
const EXPERIMENT: ExperimentDefinition = {
  ...STARTER_OFFER,
  key: STARTER_OFFER.seed,
  description: 'Does a pack that is offered at the first launch pay, and does it drive anyone away?',
  audience: null,
  variantProperty: null,
  metrics: [
    { key: 'Conversion in 7 days', convertedBy: 'purchase', windowDays: 7 },
    {
      key: 'Revenue in 7 days',
      sum: { event: 'purchase', property: 'price' },
      windowDays: 7,
      capPercentile: 95,
    },
    { key: 'Battles in 7 days', count: 'battle', windowDays: 7 },
    { key: 'D1 retention', retentionDay: 1 },
  ],
};

/**
 * Creates the demo game with simulated data up to yesterday, and queues the training of its models. Does nothing if a
 * game already has its slug. The data is written in one transaction.
 */
export async function loadDemo(pool: Db, players = 2000): Promise<void> {
  const world: World = {
    seed: 42,
    players,
    firstDay: Math.floor(Date.now() / MS_PER_DAY) - DAYS,
    days: DAYS,
  };

  const game = await pool.transaction(async (db) => {
    const created = await createGameIfNew(db, DEMO);
    if (!created) return null;
    await updateGame(db, created, { revenueSettings: REVENUE });
    const simulated = [...simulatePlayers(world)];
    const records = simulated.map((player) => ({
      ...player.record,
      properties: { ...player.record.properties, ...simulateOrigin(world, player) },
    }));
    await writeRecords(db, created.id, playerWriter, records);
    await writeRecords(db, created.id, clanWriter, simulateClans(world, records));
    await writeRecords(
      db,
      created.id,
      eventWriter,
      simulated.flatMap((player) => [
        ...eventsOf(player),
        ...simulateOffer(world, player),
        ...simulateLevels(world, player),
        ...simulateAdsAndRefunds(world, player),
      ]),
    );
    await writeRecords(db, created.id, battleWriter, battlesOf(world, simulated));
    await importSpend(db, created.id, simulateSpend(world, simulated));
    await saveCohort(db, created, {
      name: 'iOS players',
      conditions: [{ field: 'platform', op: 'EQ', value: 'ios' }],
    });
    // `saveCohort` would refuse this one, since the churn model has no scores until the server has trained it.
    await db.save(Cohort, { gameId: created.id, name: 'Active and at risk', conditions: AT_RISK });
    await saveDemoDashboard(db, created, world);
    await createExperiment(db, created, EXPERIMENT, { start: true });
    return created;
  });
  if (!game) return;
  await runJobNow(pool, { gameId: game.id, name: 'refresh' });
  // The models are only queued here. The server trains them once it is up.
  await enqueueJob(pool, { gameId: game.id, name: 'train-segments', parameters: SEGMENT_DEFAULTS });
  await enqueueJob(pool, { gameId: game.id, name: 'train-predictor', parameters: PREDICTOR });
  for (const algorithms of [['LINEAR'], ['GRADIENT_BOOSTING']])
    await enqueueJob(pool, {
      gameId: game.id,
      name: 'train-propensity',
      parameters: { ...CHURN, algorithms },
    });
}

/** Stores spend as an import without files, since only an import's spend is in force. */
async function importSpend(db: Db, gameId: number, costs: SpendRecord[]): Promise<void> {
  const counts = { read: costs.length, stored: costs.length, duplicates: 0, rejected: 0, skipped: 0 };
  const { id } = await beginImport(db, {
    ...{ gameId, kind: 'spend', counts, options: {}, earliest: null, latest: null },
    ...{ paths: [], files: [], warnings: [], errors: [] },
  });
  await writeBatch(db, { ...(await beginWrites(db, gameId)), importId: id }, spendWriter, costs);
  await finishImport(db, id, { counts, warnings: [] });
}

function* battlesOf(world: World, players: SimulatedPlayer[]): Generator<BattleRecord> {
  for (const player of players) yield* simulateBattles(world, player);
}

/** Turns a simulated player's actions into event records. Battles are left out, as they are stored as battles. */
function eventsOf({ record, actions }: SimulatedPlayer): EventRecord[] {
  return actions.flatMap(({ name, at, ...properties }) =>
    name === 'battle' ? [] : eventRecord(record.playerId, name, at, properties),
  );
}
