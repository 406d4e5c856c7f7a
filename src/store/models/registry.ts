import sql, { type Sql } from 'sql-template-tag';
import { LessThan } from 'typeorm';
import { Model, type ModelKind } from '../../entities/model.js';
import { InputError, NotFoundError } from '../../errors.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { announceChange } from '../lookup-cache.js';
import { pager, type Order, type Page, type PageRequest } from '../paging.js';
import { publishChanges } from '../snapshots.js';
import { storableJson } from '../write/copy-text.js';

const NEWEST_FIRST: Order<Model> = {
  direction: 'DESC',
  keys: [{ column: 'm.id', type: 'bigint', of: (model) => model.id }],
};

/** Identifies a model across its versions. Each version is a `Model`, and the one that is served is the champion. */
export type ModelName = Pick<Model, 'gameId' | 'name'>;
export type NewModel = Omit<
  Model,
  'id' | 'version' | 'isChampion' | 'promotedAt' | 'appliedVersion' | 'appliedDay' | 'createdAt'
>;

/** Finds the newest model version that matches the filter. */
export function findModel(
  db: Db,
  filter:
    Partial<Pick<Model, 'id' | 'gameId' | 'name' | 'version' | 'isChampion' | 'kind'>> | { jobId: string },
): Promise<Model | null> {
  return db.findOne(Model, { where: filter, order: { id: 'DESC' } });
}

export function oldestVersion(db: Db, { gameId, name }: ModelName): Promise<Model | null> {
  return db.findOne(Model, { where: { gameId, name }, order: { id: 'ASC' } });
}

/** Finds one version of a model name, or its champion if no version is given. */
export function findVersion(
  db: Db,
  { gameId, name }: ModelName,
  version?: number | null,
): Promise<Model | null> {
  return findModel(db, { gameId, name, ...(version == null ? { isChampion: true } : { version }) });
}

/** Returns a version of a model, by default the champion, or throws `NotFoundError`. */
export async function requireModel(db: Db, { gameId, name }: ModelName, version?: number): Promise<Model> {
  const model = await findVersion(db, { gameId, name }, version);
  if (model) return model;
  throw new NotFoundError(
    `The game has no ${version === undefined ? '' : `version ${version} of a `}model named ${JSON.stringify(name)}.`,
  );
}

export function listChampions(db: Db, gameId: number, kind: ModelKind): Promise<Model[]> {
  return db.find(Model, { where: { gameId, kind, isChampion: true }, order: { name: 'ASC' } });
}

export interface ModelFilter {
  name?: string | null;
  isChampion?: boolean | null;
}

function matchingModels(gameId: number, { name, isChampion }: ModelFilter): Sql {
  return sql`models m WHERE game_id = ${gameId} AND name = coalesce(${name}, name) AND is_champion = coalesce(${isChampion}, is_champion)`;
}

export async function pageModels(
  db: Db,
  gameId: number,
  filter: ModelFilter,
  request: PageRequest,
): Promise<Page<Model>> {
  const paging = pager(NEWEST_FIRST, request);
  const rows = await query<Model>(
    db,
    sql`SELECT ${columnsOf(db, Model, 'm')} FROM ${matchingModels(gameId, filter)} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

export async function countModels(db: Db, gameId: number, filter: ModelFilter): Promise<number> {
  return (await queryOne<{ count: number }>(db, sql`SELECT count(*) FROM ${matchingModels(gameId, filter)}`))
    .count;
}

/**
 * Locks a model's name until the transaction ends, so that changes to its versions run one at a time. Take it before
 * `lockSummaries`.
 */
export async function lockModelName(db: Db, { gameId, name }: ModelName): Promise<void> {
  await query(db, sql`SELECT FROM model_names WHERE game_id = ${gameId} AND name = ${name} FOR UPDATE`);
}

/**
 * Throws if the name belongs to a model of another kind. All versions of a model must be of one kind, so that a new champion
 * can answer the queries that the old one did.
 */
export async function checkModelKind(
  db: Db,
  { gameId, name, kind }: ModelName & Pick<Model, 'kind'>,
): Promise<void> {
  const earlier = await findModel(db, { gameId, name });
  if (earlier && earlier.kind !== kind)
    throw new InputError(
      `${JSON.stringify(name)} is the name of a ${earlier.kind.toLowerCase()} model. Choose another.`,
    );
}

/** Adds the next version of a model. Its name stays locked, as by `lockModelName`, until the transaction ends. */
export async function insertModel(db: Db, model: NewModel): Promise<Model> {
  const { gameId, name } = model;
  const { version } = await queryOne<{ version: number }>(
    db,
    sql`INSERT INTO model_names (game_id, name, last_version, last_key) VALUES (${gameId}, ${name}, 1, 0)
        ON CONFLICT (game_id, name) DO UPDATE SET last_version = model_names.last_version + 1
        RETURNING last_version AS version`,
  );
  await checkModelKind(db, model);
  return queryOne<Model>(
    db,
    sql`INSERT INTO models (game_id, kind, name, version, parameters, chosen_parameters, features, feature_set_id,
                            metrics, fitted, weights, details, warnings, data_from, data_to, job_id)
        VALUES (${gameId}, ${model.kind}, ${name}, ${version},
                ${storableJson(model.parameters)}, ${storableJson(model.chosenParameters)}, ${storableJson(model.features)},
                ${model.featureSetId}, ${storableJson(model.metrics)}, ${storableJson(model.fitted)}, ${model.weights},
                ${storableJson(model.details)}, ${model.warnings}, ${model.dataFrom}, ${model.dataTo}, ${model.jobId})
        RETURNING ${columnsOf(db, Model, 'models')}`,
  );
}

/**
 * Flags a version as the champion in place of the current one. A rollback also clears the current one's `promoted_at`, so
 * that the next rollback goes further back instead of returning to it.
 */
export async function setChampion(db: Db, model: Model, { isRollback = false } = {}): Promise<Model> {
  await query(
    db,
    sql`UPDATE models SET is_champion = false, promoted_at = CASE WHEN NOT ${isRollback} THEN promoted_at END
        WHERE game_id = ${model.gameId} AND name = ${model.name} AND is_champion`,
  );
  await publishChanges(db, model.gameId);
  await announceChange(db);
  return queryOne<Model>(
    db,
    sql`UPDATE models SET is_champion = true, promoted_at = clock_timestamp() WHERE id = ${model.id}
        RETURNING ${columnsOf(db, Model, 'models')}`,
  );
}

/** Returns the version that a rollback goes to: the most recently promoted one that is not the champion. */
export async function previousChampion(db: Db, { gameId, name }: ModelName): Promise<Model> {
  const [model] = await query<Model>(
    db,
    sql`SELECT ${columnsOf(db, Model, 'm')} FROM models m
        WHERE game_id = ${gameId} AND name = ${name} AND NOT is_champion AND promoted_at IS NOT NULL
        ORDER BY promoted_at DESC LIMIT 1`,
  );
  if (!model) throw new InputError(`${JSON.stringify(name)} has had no earlier champion to go back to.`);
  return model;
}

/** Deletes a version with its segment labels, its scores and its feature set. */
export async function removeModel(db: Db, { id, gameId, featureSetId }: Model): Promise<void> {
  await query(db, sql`DELETE FROM segment_labels WHERE game_id = ${gameId} AND model_id = ${id}`);
  await query(
    db,
    sql`DELETE FROM feature_values WHERE game_id = ${gameId} AND feature_set_id = ${featureSetId}`,
  );
  await query(
    db,
    sql`DELETE FROM scores WHERE game_id = ${gameId} AND score_set_id = ANY(ARRAY(SELECT id FROM score_sets WHERE model_id = ${id} FOR UPDATE))`,
  );
  await query(db, sql`DELETE FROM models WHERE id = ${id}`);
  await query(db, sql`DELETE FROM feature_sets WHERE id = ${featureSetId}`);
  await announceChange(db);
}

/** The newest version before this one that is still kept. */
export function versionBefore(db: Db, { gameId, name, version }: Model): Promise<Model | null> {
  return db.findOne(Model, {
    where: { gameId, name, version: LessThan(version) },
    order: { version: 'DESC' },
  });
}
