import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import type { JobRequest } from '../../store/jobs.js';
import { checkModelKind, findModel } from '../../store/models/registry.js';
import type { Question } from '../../store/propensity/examples.js';
import type { Propensity } from '../../store/propensity/models.js';
import { within } from '../models/settings.js';
import { checkSearchSettings, type SearchSettings } from '../predictors/settings.js';
import { scheduleJob } from '../schedules.js';

export interface PropensitySettings extends SearchSettings {
  event?: string | null;
  horizonDays: number;
  firstDays?: number | null;
  historyDays?: number | null;
}

export const DEFAULT_HORIZON_DAYS = 7;
export const DEFAULT_HISTORY_DAYS = 28;
/** An age in seconds has to be exact in single precision. */
export const MAX_HISTORY_DAYS = 180;
const DAILY = '0 3 * * *';

export function questionOf({ event, horizonDays, firstDays, historyDays }: PropensitySettings): Question {
  return {
    event: event ?? null,
    horizonDays,
    firstDays: firstDays ?? null,
    historyDays: firstDays ?? historyDays ?? DEFAULT_HISTORY_DAYS,
  };
}

function describeQuestion({ event, horizonDays, firstDays, historyDays }: Question): string {
  return `${event === null ? 'churn' : JSON.stringify(event)} in ${horizonDays} days, from the ${firstDays === null ? 'last' : 'first'} ${historyDays}`;
}

/** Checks the settings, and describes the job. With `daily` it is also scheduled, even if the game has too little data today. */
export async function propensityRequest(
  db: Db,
  game: Game,
  { daily, ...settings }: PropensitySettings & { daily: boolean },
): Promise<JobRequest> {
  checkSearchSettings(settings);
  within('horizonDays', settings.horizonDays, 1, 365);
  within('firstDays', settings.firstDays ?? 1, 1, MAX_HISTORY_DAYS);
  within('historyDays', settings.historyDays ?? 1, 1, MAX_HISTORY_DAYS);
  if (settings.firstDays != null && settings.historyDays != null)
    throw new InputError('Give firstDays or historyDays, not both.');
  await checkSameQuestion(db, game, settings.name, questionOf(settings));
  if (daily)
    await scheduleJob(db, game, DAILY, {
      job: 'train-propensity',
      name: settings.name,
      parameters: settings,
    });
  return { gameId: game.id, name: 'train-propensity', parameters: settings };
}

/** Game services read a score by its name, and a challenger is compared with the champion, so a name keeps its meaning. */
export async function checkSameQuestion(db: Db, game: Game, name: string, question: Question): Promise<void> {
  await checkModelKind(db, { gameId: game.id, name, kind: 'PROPENSITY' });
  const earlier = (await findModel(db, { gameId: game.id, name })) as Propensity | null;
  const known = earlier && describeQuestion(earlier.fitted.question);
  if (known && known !== describeQuestion(question))
    throw new InputError(
      `${JSON.stringify(name)} predicts ${known}. Choose another name, or delete its versions.`,
    );
}
