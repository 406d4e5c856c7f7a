import { dateOf, dayOf } from '../../analytics/calendar.js';
import { isCorrelated } from '../../analytics/propensity/prune.js';
import { isProperty } from '../../entities/built-in-fields.js';
import type { Behaviour, PlayerFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { isFixedAtStart } from '../../reports/outcome-grouping.js';
import type { Db } from '../../store/database.js';
import { withPlansForSmallGame } from '../../store/planner.js';
import { matchPlayers } from '../../store/players.js';
import {
  localDate,
  type Example,
  type LabelledExample,
  type PredictionTarget,
} from '../../store/propensity/examples.js';
import { checkBounds } from '../models/settings.js';

/*
 * A model's population is the players who match its `where`. A filter describes players as they are now, which at a past
 * cut-off was still the future. So only the parts that can be evaluated as of a cut-off are allowed.
 */

const MAX_LAST_DAYS = 3650;

/** Lists a filter and all those nested in it. */
function partsOf(filter: PlayerFilter | null | undefined): PlayerFilter[] {
  return filter ? [filter, ...[...(filter.anyOf ?? []), filter.not].flatMap(partsOf)] : [];
}

/** Changes a filter and all those nested in it. */
export function mapParts(
  { anyOf, not, ...rest }: PlayerFilter,
  change: (part: PlayerFilter) => PlayerFilter,
): PlayerFilter {
  return change({
    ...rest,
    anyOf: anyOf?.map((part) => mapParts(part, change)),
    not: not && mapParts(not, change),
  });
}

/** Throws if a model's `where` has a part that could depend on what happened after a cut-off. */
export function checkPopulation({ where, firstDays }: PredictionTarget): void {
  for (const { cohort, segment, funnel, conditions, did } of partsOf(where)) {
    if ((cohort ?? segment ?? funnel) != null)
      throw new InputError(
        "A model's where can't have a saved cohort, a segment or a funnel, since who was in it at a past cut-off isn't known.",
      );
    for (const { field } of conditions ?? [])
      if (!isFixedAtStart(field))
        throw new InputError(
          `A model's where can't test ${JSON.stringify(field)}, since its value at a past cut-off isn't known. Use a field that is fixed at the start, or a behaviour.`,
        );
    for (const { during, lastDays, toDay } of did ?? []) {
      checkBounds('lastDays', lastDays ?? 1, 1, MAX_LAST_DAYS);
      if (during)
        throw new InputError(
          "A behaviour in a model's where can't have during, since cut-offs move. Use lastDays or toDay.",
        );
      if (firstDays !== null && (lastDays != null || (toDay ?? Infinity) >= firstDays))
        throw new InputError(
          `With firstDays, a behaviour in a model's where must end before the cut-off: give it a toDay below ${firstDays}, and no lastDays.`,
        );
    }
  }
}

/** Lists the fields of a model's `where` that a profile can set at any time: its properties, and the name. */
export function populationProperties({ where }: PredictionTarget): string[] {
  const fields = partsOf(where).flatMap(({ conditions }) => conditions?.map(({ field }) => field) ?? []);
  return [...new Set(fields.filter((field) => isProperty(field) || field === '$name'))];
}

/**
 * Throws if having one of the `populationProperties` goes with the outcome, among examples from the whole game. Such a
 * property may be set late, as at a first purchase, and would then choose players by their future.
 */
export async function refuseLateProperties(
  db: Db,
  game: Game,
  question: PredictionTarget,
  examples: readonly LabelledExample[],
): Promise<void> {
  const outcomes = Float32Array.from(examples, ({ outcome }) => outcome);
  for (const field of populationProperties(question)) {
    const having = await match(db, game, { conditions: [{ field, op: 'IS_SET' }] }, examples);
    if (
      isCorrelated(
        Float32Array.from(examples, ({ playerId }) => Number(having.has(playerId))),
        outcomes,
      )
    )
      throw new InputError(
        `Whether a player has ${JSON.stringify(field)} predicts the outcome, so it may be set after the cut-off. Set it for every player at the start, or take it out of where.`,
      );
  }
}

/** Keeps the examples whose players were in a model's population at the cut-off `at`, or with `firstDays` at their own. */
export async function inPopulation<Item extends Example>(
  db: Db,
  game: Game,
  question: PredictionTarget,
  at: Date,
  examples: Item[],
): Promise<Item[]> {
  if (!question.where) return examples;
  const lastWholeDay = dayOf(await localDate(db, game, at)) - 1;
  const endBehaviour = ({ lastDays, ...behaviour }: Behaviour): Behaviour => ({
    ...behaviour,
    during: { from: lastDays == null ? null : dateOf(lastWholeDay - lastDays + 1), to: dateOf(lastWholeDay) },
  });
  const asOfCutOff = (part: PlayerFilter): PlayerFilter => ({ ...part, did: part.did?.map(endBehaviour) });
  const filter = question.firstDays === null ? mapParts(question.where, asOfCutOff) : question.where;
  const matching = await match(db, game, filter, examples);
  return examples.filter(({ playerId }) => matching.has(playerId));
}

/** Finds which of the examples' players match a filter. The map's keys are their ids. */
function match(
  pool: Db,
  game: Game,
  filter: PlayerFilter,
  examples: readonly Example[],
): Promise<Map<string, unknown>> {
  const playerIds = examples.map(({ playerId }) => playerId);
  return withPlansForSmallGame(pool, game.id, (db) => matchPlayers(db, game, filter, playerIds));
}
