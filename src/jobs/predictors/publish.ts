import type { Model } from '../../entities/model.js';
import type { Db } from '../../store/database.js';
import { promoteModel } from '../../store/models/champions.js';
import type { PredictorDetails } from '../../store/models/predictors.js';
import { findModel, insertModel, type NewModel } from '../../store/models/registry.js';

/**
 * Adds a predictor to the registry. Only a useful one replaces a champion. The first of a name is its champion, unless it
 * is too good to be true. `db` must be a transaction.
 */
export async function publishPredictor(
  db: Db,
  draft: NewModel & { details: PredictorDetails },
  promote: boolean,
): Promise<Model> {
  const model = await insertModel(db, draft);
  const { verdict } = draft.details;
  const champion = await findModel(db, { gameId: model.gameId, name: model.name, isChampion: true });
  return (champion ? promote && verdict === 'USEFUL' : verdict !== 'TOO_GOOD_TO_BE_TRUE')
    ? promoteModel(db, model)
    : model;
}
