import type { Condition, PlayerFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import { ComebackError, InputError } from '../../errors.js';
import { compileConditions } from '../../store/conditions.js';
import type { Db } from '../../store/database.js';
import { eventFields } from '../../store/events/fields.js';
import type { JobRequest } from '../../store/jobs.js';
import { checkModelKind, findModel } from '../../store/models/registry.js';
import { restrictsPlayers } from '../../store/player-sets/resolve.js';
import type { PredictionTarget } from '../../store/propensity/examples.js';
import type { Propensity } from '../../store/propensity/models.js';
import { checkBounds } from '../models/settings.js';
import { checkSearchSettings, type SearchSettings } from '../predictors/settings.js';
import { scheduleJob } from '../schedules.js';
import { checkPopulation, inPopulation, mapParts } from './population.js';

export interface PropensitySettings extends SearchSettings {
  /** The event to predict. Without one, the model predicts churn. */
  event?: string | null;
  eventConditions?: Condition[] | null;
  /** The players to train on and to score. Without it, all of them. */
  where?: PlayerFilter | null;
  /** How many days ahead the model predicts. */
  horizonDays: number;
  /** If set, the model predicts from each player's first so many days, instead of their latest. */
  firstDays?: number | null;
  /** How many of each player's latest days the features are computed from. */
  historyDays?: number | null;
}

export const DEFAULT_HORIZON_DAYS = 7;
export const DEFAULT_HISTORY_DAYS = 28;
/** Events' ages are held in seconds as 32-bit floats, which are exact only up to about 194 days. */
export const MAX_HISTORY_DAYS = 180;
const DAILY_CRON = '0 3 * * *';

/** Returns the part of the settings that defines what the model predicts, with the defaults filled in. */
export function questionOf({
  event,
  eventConditions,
  where,
  horizonDays,
  firstDays,
  historyDays,
}: PropensitySettings): PredictionTarget {
  return {
    event: event ?? null,
    ...(eventConditions?.length && { eventConditions }),
    // A population has no segments, but the API shows a `segmentation` in every part of a saved filter.
    ...(restrictsPlayers(where) && {
      where: mapParts(where, (part) => ({ ...part, segmentation: DEFAULT_SEGMENTATION })),
    }),
    horizonDays,
    firstDays: firstDays ?? null,
    historyDays: firstDays ?? historyDays ?? DEFAULT_HISTORY_DAYS,
  };
}

/** Writes a value as JSON with sorted keys, and without nulls, so that equal filters give equal text. */
function canonicalJson(value: object): string {
  return JSON.stringify(value, (_key, part: unknown) => {
    if (part === null) return undefined;
    if (typeof part !== 'object' || Array.isArray(part)) return part;
    return Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}

function describeQuestion({
  event,
  eventConditions,
  where,
  horizonDays,
  firstDays,
  historyDays,
}: PredictionTarget): string {
  const conditions = eventConditions ? ` with ${canonicalJson(eventConditions)}` : '';
  const population = where ? `, for players who match ${canonicalJson(where)}` : '';
  return `${event === null ? 'churn' : JSON.stringify(event)}${conditions} in ${horizonDays} days, from the ${firstDays === null ? 'last' : 'first'} ${historyDays}${population}`;
}

/** Validates what doesn't depend on the game. */
function checkSettings(settings: PropensitySettings): void {
  checkSearchSettings(settings);
  checkBounds('horizonDays', settings.horizonDays, 1, 365);
  checkBounds('firstDays', settings.firstDays ?? 1, 1, MAX_HISTORY_DAYS);
  checkBounds('historyDays', settings.historyDays ?? 1, 1, MAX_HISTORY_DAYS);
  if (settings.firstDays != null && settings.historyDays != null)
    throw new InputError('Give firstDays or historyDays, not both.');
  if (settings.event == null && settings.eventConditions?.length)
    throw new InputError('eventConditions needs an event. Churn is the lack of any activity.');
  checkPopulation(questionOf(settings));
}

/**
 * Validates the settings, and returns the request for the training job. With `daily` it also schedules that job for every
 * day, even if the game has too little data today.
 */
export async function propensityRequest(
  db: Db,
  game: Game,
  { daily, ...settings }: PropensitySettings & { daily: boolean },
): Promise<JobRequest> {
  checkSettings(settings);
  const question = questionOf(settings);
  await checkSameQuestion(db, game, settings.name, question);
  // The conditions and the filter are tried on no players, so that a bad one fails now and not each night.
  compileConditions(eventFields(game), question.eventConditions);
  await inPopulation(db, game, question, new Date(), []);
  if (daily)
    await scheduleJob(db, game, DAILY_CRON, {
      job: 'train-propensity',
      name: settings.name,
      parameters: settings,
    });
  return { gameId: game.id, name: 'train-propensity', parameters: settings };
}

/** The request for one game's training job, or the reason why the game refuses it. */
export type GameRequest = { game: Game } & (
  { request: JobRequest; error?: never } | { request?: never; error: string }
);

/** Does `propensityRequest` for each game. It throws only for settings that no game could accept. */
export async function propensityRequests(
  db: Db,
  games: readonly Game[],
  settings: PropensitySettings & { daily: boolean },
): Promise<GameRequest[]> {
  checkSettings(settings);
  const requests: GameRequest[] = [];
  for (const game of games) {
    try {
      requests.push({ game, request: await propensityRequest(db, game, settings) });
    } catch (error) {
      if (!(error instanceof ComebackError)) throw error;
      requests.push({ game, error: error.message });
    }
  }
  return requests;
}

/**
 * Throws if the existing versions under a model name predict something else. Game services read a score by that name, and
 * each new version is compared with the served one, so its meaning must not change.
 */
export async function checkSameQuestion(
  db: Db,
  game: Game,
  name: string,
  question: PredictionTarget,
): Promise<void> {
  await checkModelKind(db, { gameId: game.id, name, kind: 'PROPENSITY' });
  const earlier = (await findModel(db, { gameId: game.id, name })) as Propensity | null;
  const known = earlier && describeQuestion(earlier.fitted.question);
  if (known && known !== describeQuestion(question))
    throw new InputError(
      `${JSON.stringify(name)} predicts ${known}. Choose another name, or delete its versions.`,
    );
}
