import type { Model } from '../../entities/model.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { promoteModel } from '../../store/models/champions.js';
import type { Predictor } from '../../store/models/predictors.js';
import {
  findModel,
  insertModel,
  oldestVersion,
  type ModelName,
  type NewModel,
} from '../../store/models/registry.js';

/**
 * Adds a predictor to the registry. Only a useful one replaces a champion. The first of a name is its champion, unless it
 * is too good to be true. `db` must be a transaction.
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

/** Game services read a prediction by its name, so a name keeps its meaning. */
export async function checkSameTarget(
  db: Db,
  { gameId, name }: ModelName,
  { subject, target }: Pick<Predictor['fitted'], 'subject' | 'target'>,
): Promise<void> {
  const known = ((await oldestVersion(db, { gameId, name })) as Predictor | null)?.fitted;
  if (known && (known.subject !== subject || known.target !== target))
    throw new InputError(
      `${JSON.stringify(name)} predicts ${JSON.stringify(known.target)} of ${known.subject.toLowerCase()}. Choose another name, or delete its versions.`,
    );
}
