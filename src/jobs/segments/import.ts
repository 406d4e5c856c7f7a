import type { Game } from '../../entities/game.js';
import { lockGame } from '../../store/locks.js';
import { anyPlayerHas } from '../../store/players.js';
import { refreshSummaries } from '../../store/summaries/refresh.js';
import { phase, type JobHandler } from '../job-context.js';
import type { NamedJobRequest } from '../run-job.js';
import { checkModelFile, type ModelFile } from './model-file.js';
import { publishSegmentation } from './publish.js';
import { checkModelName } from './settings.js';

interface Parameters {
  file: ModelFile;
  promote: boolean;
}

/** Checks an exported model, and describes the job that adds it to a game. */
export function importRequest(
  game: Game,
  exported: unknown,
  options: { name?: string | null; promote?: boolean },
): NamedJobRequest {
  const checked = checkModelFile(exported);
  const parameters: Parameters = {
    file: { ...checked, name: options.name ?? checked.name },
    promote: options.promote ?? false,
  };
  checkModelName(parameters.file.name);
  return { gameId: game.id, name: 'import-model', parameters };
}

/** Adds a model from another server as the next version of its name, and labels this game's players with it. */
export const importModel: JobHandler = async ({ db: pool, game, job, progress, succeedWith }) => {
  const { file, promote } = job.parameters as Parameters;
  await refreshSummaries(pool, game.id, { onProgress: phase(progress, 0, 0.1) });

  return pool.transaction(async (db) => {
    await lockGame(db, game.id, 'training', 'shared');
    const warnings = [...file.warnings];
    for (const { kind, name } of file.features) {
      if (kind !== 'PROPERTY' || (await anyPlayerHas(db, game, name))) continue;
      warnings.push(
        `No player of this game had ${JSON.stringify(name)} when the model was imported. Those without it get its median.`,
      );
    }
    const { name, version } = await publishSegmentation(db, game, {
      model: { ...file, gameId: game.id, jobId: job.id, featureSetId: null, warnings },
      segments: file.segments,
      promote,
      onProgress: phase(progress, 0.1, 1),
    });
    return succeedWith(db, { name, version });
  });
};
