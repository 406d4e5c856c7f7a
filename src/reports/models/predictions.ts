import { isUnseen } from '../../analytics/learning/encoding.js';
import { mostLikelyClass } from '../../analytics/learning/metrics.js';
import { predict, type Pipeline } from '../../analytics/learning/pipeline.js';
import { cellOf } from '../../analytics/learning/table.js';
import { eventValueOf } from '../../entities/built-in-fields.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import type { Json } from '../../entities/json.js';
import type { SubjectColumn, SubjectKind } from '../../entities/subject.js';
import { InputError, NotFoundError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { findPredictor, readPipeline, type Predictor } from '../../store/models/predictors.js';
import type { Cell } from '../../store/reads/backend.js';
import { withPlansForSmallGame } from '../../store/planner.js';
import { lookUpFields } from '../../store/player-fields.js';
import { findRows } from '../../store/subjects/rows.js';
import { subjectOf, withFeatures } from '../../store/subjects/subject.js';
import { nearestNames } from '../nearest-names.js';

/** How many fitted pipelines are cached. It is few, because a forest can take tens of megabytes. */
const MAX_PIPELINES = 8;

export interface Prediction {
  /** The predicted number, or null for a classification. */
  value: number | null;
  /** The likeliest class, or null for a regression. */
  class: string | null;
  probabilities: { class: string; probability: number }[];
  /** The features that had no value, and were filled in. */
  imputed: string[];
  /** The categorical features whose value has no level of its own in the model. */
  unseen: string[];
}

/** Serves predictors' predictions, and caches the pipelines last used. A version never changes, so none goes stale. */
export class Predictions {
  private readonly pipelines = new Map<number, Promise<Pipeline>>();

  constructor(private readonly db: Db) {}

  /**
   * Predicts for stored players or clans, with the served version of the predictor called `name`. `keys` are player ids or
   * clan tags. The results are in the same order, with null for a key that is not found.
   */
  async predictStored(
    game: Game,
    subject: SubjectKind,
    name: string,
    keys: readonly string[],
  ): Promise<(Prediction | null)[]> {
    const model = await findPredictor(this.db, { gameId: game.id, name });
    if (model?.kind !== 'PREDICTOR')
      throw new NotFoundError(`The game has no champion predictor named ${JSON.stringify(name)}.`);
    if (model.fitted.subject !== subject)
      throw new InputError(`${JSON.stringify(name)} predicts for ${model.fitted.subject.toLowerCase()}.`);
    const { columns } = model.fitted;
    // This refuses a field such as `$first:level` once rows have expired.
    if (subject === 'PLAYERS')
      await lookUpFields(this.db, game, columns.map(({ name }) => name).filter(eventValueOf));
    const computed = model.features.filter(isComputed);
    const everyone = await withFeatures(this.db, await subjectOf(this.db, game, subject), computed);
    const find = (db: Db): Promise<Map<string, Cell[]>> => findRows(db, everyone, columns, keys);
    const rows = await (computed.length > 0 ? withPlansForSmallGame(this.db, game.id, find) : find(this.db));
    const predictions = await this.predict(model, [...rows.values()]);
    const byKey = new Map([...rows.keys()].map((key, index) => [key, predictions[index]!]));
    return keys.map((key) => byKey.get(key) ?? null);
  }

  /** Predicts from feature values that the caller gives as a JSON object. */
  async predictFromValues(model: Predictor, values: Json): Promise<Prediction> {
    if (typeof values !== 'object' || values === null || Array.isArray(values))
      throw new InputError('values must be an object, with a key for each feature.');
    if (model.kind === 'PROPENSITY')
      throw new InputError(
        "A propensity model predicts from a player's events, not from values. Ask for Player.propensity.",
      );
    const { columns } = model.fitted;
    const names = columns.map(({ name }) => name);
    const unknown = Object.keys(values).find(
      (name) => !names.includes(name) && !model.details.leftOut.some(({ feature }) => feature === name),
    );
    if (unknown !== undefined)
      throw new InputError(
        `The model has no feature ${JSON.stringify(unknown)}.${nearestNames(unknown, names)}`,
      );
    const row = columns.map((column) =>
      parseCell(column, Object.hasOwn(values, column.name) ? values[column.name]! : null),
    );
    return (await this.predict(model, [row]))[0]!;
  }

  private async predict(model: Predictor, rows: Cell[][]): Promise<Prediction[]> {
    const { columns, classes } = model.fitted;
    const raw = columns.map((_, index) => Float32Array.from(rows, (row) => cellOf(row[index]!)));
    const pipeline = await this.pipelineOf(model);
    const predictions = predict(pipeline, raw);
    return rows.map((_, row) => ({
      value: classes ? null : predictions[row]!,
      class: classes?.[mostLikelyClass(predictions, row, classes.length)] ?? null,
      probabilities: (classes ?? []).map((name, label, { length }) => ({
        class: name,
        probability: predictions[row * length + label]!,
      })),
      imputed: columns.flatMap(({ name }, index) => (Number.isNaN(raw[index]![row]) ? name : [])),
      unseen: columns.flatMap(({ name }, index) =>
        isUnseen(pipeline.codings[index]!, raw[index]![row]!) ? name : [],
      ),
    }));
  }

  private pipelineOf(model: Predictor): Promise<Pipeline> {
    const pipeline = this.pipelines.get(model.id) ?? readPipeline(this.db, model);
    this.pipelines.delete(model.id);
    this.pipelines.set(model.id, pipeline);
    if (this.pipelines.size > MAX_PIPELINES) this.pipelines.delete(this.pipelines.keys().next().value!);
    pipeline.catch(() => this.pipelines.delete(model.id));
    return pipeline;
  }
}

/** Whether a predictor's feature is computed from a player's activity, rather than read as a stored column. */
function isComputed({ kind, name }: FeatureDefinition): boolean {
  return (kind !== 'PROPERTY' && kind !== 'CATEGORY') || name === '$lastActiveDay';
}

/** Converts a caller's value to its column's type, and throws if it doesn't fit. */
function parseCell({ name, type }: SubjectColumn, value: Json): Cell {
  if (value === null) return null;
  const text = typeof value === 'object' ? undefined : String(value);
  if (type === 'NUMBER' && text?.trim() && Number.isFinite(Math.fround(Number(text)))) return Number(text);
  if (
    text !== undefined &&
    (type === 'TEXT' || (type === 'BOOLEAN' && (text === 'true' || text === 'false')))
  )
    return text;
  const expected = { NUMBER: 'a number', BOOLEAN: 'true or false', TEXT: 'text' }[type];
  throw new InputError(`${JSON.stringify(name)} takes ${expected}, but got ${JSON.stringify(value)}.`);
}
