import { isDeepStrictEqual } from 'node:util';
import type { Model } from '../../entities/model.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { promoteModel } from '../../store/models/champions.js';
import type { Predictor, PredictorTarget } from '../../store/models/predictors.js';
import {
  findModel,
  insertModel,
  oldestVersion,
  type ModelName,
  type NewModel,
} from '../../store/models/registry.js';

/**
 * Adds a predictor to the model registry, and decides whether it becomes the champion (the version that is served). It
 * replaces a champion only if `promote` is set and its verdict is USEFUL. If its name has no champion, it becomes one
 * unless it is too good to be true. `db` must be a transaction.
 */
export async function publishPredictor(
  db: Db,
  draft: NewModel & Pick<Predictor, 'details' | 'fitted'>,
  promote: boolean,
): Promise<Model> {
  const model = await insertModel(db, draft);
  await checkSameTarget(db, model, draft.fitted);
  const { verdict } = draft.details;
  const champion = await findModel(db, { gameId: model.gameId, name: model.name, isChampion: true });
  return (champion ? promote && verdict === 'USEFUL' : verdict !== 'TOO_GOOD_TO_BE_TRUE')
    ? promoteModel(db, model)
    : model;
}

/**
 * Throws if the existing versions under a model name predict another target or subject. Game services read a prediction
 * by that name, so its meaning must not change.
 */
export async function checkSameTarget(
  db: Db,
  { gameId, name }: ModelName,
  { subject, target, targetFeature }: PredictorTarget,
): Promise<void> {
  const known = ((await oldestVersion(db, { gameId, name })) as Predictor | null)?.fitted;
  if (!known) return;
  const isSameColumn = known.subject === subject && known.target === target;
  if (!isSameColumn || !isDeepStrictEqual(known.targetFeature, targetFeature))
    throw new InputError(
      `${JSON.stringify(name)} predicts ${JSON.stringify(known.target)} of ${known.subject.toLowerCase()}${isSameColumn ? ', defined differently' : ''}. Choose another name, or delete its versions.`,
    );
}
