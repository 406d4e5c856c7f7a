import sql from 'sql-template-tag';
import { In, IsNull, Not } from 'typeorm';
import { Experiment } from '../../entities/experiment.js';
import type { Game } from '../../entities/game.js';
import { InputError, NotFoundError } from '../../errors.js';
import { logRows } from '../change-log.js';
import { columnsOf, query, type Db } from '../database.js';
import { announceChange } from '../lookup-cache.js';
import { pager, type Order, type Page, type PageRequest } from '../paging.js';
import { markProfilesChanged } from '../summaries/changes.js';
import { storableJson } from '../write/copy-text.js';
import { checkDefinition, type ExperimentDefinition } from './definition.js';

export type ExperimentStatus = 'DRAFT' | 'RUNNING' | 'STOPPED';
export type ExperimentChanges = {
  [Name in keyof Omit<ExperimentDefinition, 'key' | 'variantProperty'>]?: ExperimentDefinition[Name] | null;
};

const NEWEST_FIRST: Order<Experiment> = {
  direction: 'DESC',
  keys: [
    { column: 'x.created_at', type: 'timestamptz', of: ({ createdAt }) => createdAt },
    { column: 'x.game_id', type: 'bigint', of: ({ gameId }) => gameId },
    { column: 'x.key', type: 'text', of: ({ key }) => key },
  ],
};

export function statusOf({ startedAt, stoppedAt }: Experiment): ExperimentStatus {
  return stoppedAt ? 'STOPPED' : startedAt ? 'RUNNING' : 'DRAFT';
}

export function findExperiment(db: Db, gameId: number, key: string): Promise<Experiment | null> {
  return db.findOneBy(Experiment, { gameId, key });
}

export async function requireExperiment(db: Db, game: Game, key: string): Promise<Experiment> {
  const experiment = await findExperiment(db, game.id, key);
  if (!experiment) throw new NotFoundError(`${game.slug} has no experiment ${JSON.stringify(key)}.`);
  return experiment;
}

export function runningExperiments(db: Db, gameId: number): Promise<Experiment[]> {
  return db.find(Experiment, {
    where: { gameId, startedAt: Not(IsNull()), stoppedAt: IsNull() },
    order: { key: 'ASC' },
  });
}

/** Returns those of the player properties `names` that hold the variant of an experiment which another system assigned. */
export async function variantPropertiesAmong(db: Db, gameId: number, names: string[]): Promise<string[]> {
  const experiments =
    names.length > 0 ? await db.findBy(Experiment, { gameId, variantProperty: In(names) }) : [];
  return experiments.flatMap(({ variantProperty }) => variantProperty ?? []);
}

/** Returns a page of a game's experiments, newest first, or of all games' experiments if `gameId` is null. */
export async function pageExperiments(
  db: Db,
  gameId: number | null,
  request: PageRequest & { status?: ExperimentStatus | null },
): Promise<Page<Experiment>> {
  const paging = pager(NEWEST_FIRST, request);
  const status = sql`CASE WHEN stopped_at IS NOT NULL THEN 'STOPPED' WHEN started_at IS NOT NULL THEN 'RUNNING' ELSE 'DRAFT' END`;
  const rows = await query<Experiment>(
    db,
    sql`SELECT ${columnsOf(db, Experiment, 'x')} FROM experiments x
        WHERE game_id = coalesce(${gameId}, game_id) AND coalesce(${status} = ${request.status}, true) AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

export async function createExperiment(
  db: Db,
  game: Game,
  given: ExperimentDefinition,
  { start }: { start: boolean },
): Promise<Experiment> {
  const { key, description, seed, variants, coverage, audience, variantProperty, metrics } =
    checkDefinition(given);
  const [created] = await query<Experiment>(
    db,
    sql`INSERT INTO experiments (game_id, key, description, seed, variants, coverage, audience, variant_property, metrics, started_at)
        VALUES (${game.id}, ${key}, ${description}, ${seed}, ${storableJson(variants)}, ${coverage}, ${audience && storableJson(audience)},
                ${variantProperty}, ${storableJson(metrics)}, CASE WHEN ${start} THEN now() END)
        ON CONFLICT DO NOTHING RETURNING ${columnsOf(db, Experiment, 'experiments')}`,
  );
  if (!created) throw new InputError(`${game.slug} already has an experiment ${JSON.stringify(key)}.`);
  await announceChange(db);
  return created;
}

/** Changes an experiment's definition. A null clears the description or the audience, and is ignored elsewhere. */
export function updateExperiment(
  pool: Db,
  game: Game,
  key: string,
  changes: ExperimentChanges,
): Promise<Experiment> {
  return editExperiment(pool, game, key, (experiment) => {
    if (experiment.startedAt && (changes.variants ?? changes.seed) != null)
      throw new InputError(
        'Variants, weights and the seed are frozen at the start, since a change would move players between variants.',
      );
    const given = Object.entries(changes).filter(
      ([name, value]: [string, unknown]) =>
        value != null || (value === null && ['description', 'audience'].includes(name)),
    );
    const checked = checkDefinition(Object.assign(experiment, Object.fromEntries(given)));
    // Only new weights are normalised. Normalising the stored ones again could shift their last digit.
    if (changes.variants) experiment.variants = checked.variants;
  });
}

export function startExperiment(pool: Db, game: Game, key: string): Promise<Experiment> {
  return editExperiment(pool, game, key, (experiment) => {
    if (experiment.stoppedAt)
      throw new InputError('A stopped experiment stays so. Create another, with a new key.');
    experiment.startedAt ??= new Date();
  });
}

export function stopExperiment(pool: Db, game: Game, key: string): Promise<Experiment> {
  return editExperiment(pool, game, key, (experiment) => {
    if (!experiment.startedAt) throw new InputError('The experiment has not been started.');
    experiment.stoppedAt ??= new Date();
  });
}

/** Locks an experiment, lets `edit` modify it, saves it, and tells the servers that have it cached. */
function editExperiment(
  pool: Db,
  game: Game,
  key: string,
  edit: (experiment: Experiment) => void,
): Promise<Experiment> {
  return pool.transaction(async (db) => {
    await query(db, sql`SELECT FROM experiments WHERE game_id = ${game.id} AND key = ${key} FOR UPDATE`);
    const experiment = await requireExperiment(db, game, key);
    edit(experiment);
    await announceChange(db);
    return db.save(experiment);
  });
}

/**
 * Deletes an experiment with its exposures, so that its key can be used again. The exposed players are marked as changed for
 * the refresh job (`marked`), and added to the change log for the columnar copy (`logged`).
 */
export function deleteExperiment(pool: Db, game: Game, key: string): Promise<void> {
  return pool.transaction(async (db) => {
    await db.remove(await requireExperiment(db, game, key));
    await query(db, sql`SET LOCAL statement_timeout = 0`);
    await query(
      db,
      sql`WITH deleted AS (DELETE FROM exposures WHERE game_id = ${game.id} AND experiment = ${key} RETURNING game_id, player_id),
               marked AS (${markProfilesChanged(game.id, sql`deleted`)}),
               logged AS (${logRows(game.id, 'exposures', sql`deleted`)})
          SELECT count(*) FROM deleted`,
    );
    await announceChange(db);
  });
}
