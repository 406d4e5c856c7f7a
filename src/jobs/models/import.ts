import { isProperty } from '../../entities/built-in-fields.js';
import type { Game } from '../../entities/game.js';
import { isBuiltIn } from '../../store/fields.js';
import type { JobRequest } from '../../store/jobs.js';
import { lockGame } from '../../store/locks.js';
import { readsOf } from '../../store/reads/reads.js';
import { anyRowHas } from '../../store/subjects/rows.js';
import { subjectOf } from '../../store/subjects/subject.js';
import { refreshSummaries } from '../../store/summaries/refresh.js';
import { scaleProgress, type JobHandler } from '../job-context.js';
import { publishPredictor } from '../predictors/publish.js';
import { checkSameQuestion } from '../propensity/settings.js';
import { publishSegmentation } from '../segments/publish.js';
import { describeUnknownEvents, validateFeatures } from './check-features.js';
import { checkModelFile, type ModelFile } from './model-file.js';
import { checkModelName } from './settings.js';

interface Parameters {
  file: ModelFile;
  promote: boolean;
}

/** Validates an exported model, and returns the request for the job that adds it to a game. */
export function importRequest(
  game: Game,
  exported: unknown,
  options: { name?: string | null; promote?: boolean },
): JobRequest {
  const checked = checkModelFile(exported);
  const parameters: Parameters = {
    file: { ...checked, name: options.name ?? checked.name },
    promote: options.promote ?? false,
  };
  checkModelName(parameters.file.name);
  return { gameId: game.id, name: 'import-model', parameters };
}

/**
 * The job that adds an exported model to the game, as the next version under its model name. Importing a segmentation
 * also labels this game's players.
 */
export const importModel: JobHandler = async ({ db: pool, game, job, progress, succeedWith }) => {
  const { file, promote } = job.parameters as Parameters;
  await refreshSummaries(pool, game.id, { onProgress: scaleProgress(progress, 0, 0.1) });

  return pool.transaction(async (db) => {
    await lockGame(db, game.id, 'training', 'shared');
    if (file.kind === 'PROPENSITY') await checkSameQuestion(db, game, file.name, file.fitted.question);
    const reads = readsOf(db, game);
    const computed =
      file.kind === 'SEGMENTATION' ? file.features : file.features.filter(({ behaviour }) => behaviour);
    await validateFeatures(reads, computed);
    const warnings = [...file.warnings, ...(await describeUnknownEvents(reads, file.features))];
    const subject = await subjectOf(db, game, file.kind === 'SEGMENTATION' ? 'PLAYERS' : file.fitted.subject);
    for (const { kind, name } of file.features) {
      const isStored = (kind === 'PROPERTY' || kind === 'CATEGORY') && !isBuiltIn(subject.fields, name);
      if (!isStored || !isProperty(name) || (await anyRowHas(db, subject, name))) continue;
      const imputedValue = file.kind === 'SEGMENTATION' ? 'median' : 'mean or mode';
      warnings.push(
        `No ${subject.noun} of this game had ${JSON.stringify(name)} when the model was imported. Those without it get its ${imputedValue}.`,
      );
    }
    const origin = { gameId: game.id, jobId: job.id, featureSetId: null, warnings };
    const { name, version } = await (file.kind === 'SEGMENTATION'
      ? publishSegmentation(db, game, {
          model: { ...file, ...origin },
          segments: file.segments,
          promote,
          onProgress: scaleProgress(progress, 0.1, 1),
        })
      : publishPredictor(db, { ...file, ...origin, weights: JSON.stringify(file.pipeline) }, promote));
    return succeedWith(db, { name, version });
  });
};
