import { currencyPropertyOf } from '../../analytics/currencies.js';
import { correlation } from '../../analytics/moments.js';
import { signedLog } from '../../analytics/preparation.js';
import { inWords } from '../../analytics/words.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import type { Properties } from '../../entities/json.js';
import { detectIdentifierOrTime } from '../../reports/subjects/columns.js';
import type { Db } from '../../store/database.js';
import { hasRawRows } from '../../store/expiry/require-raw-rows.js';
import { computeFeatures } from '../../store/models/feature-query.js';
import { commonestEvents, sampleEventProperties } from '../../store/models/feature-samples.js';
import { earliestStartOf } from '../../store/player-sets/player-set.js';
import type { PlayerSet } from '../../store/player-sets/resolved.js';
import { defineFeature } from './feature-names.js';

/** Default features are chosen from this many players. */
export const SAMPLED_PLAYERS = 2000;
/** Of two features that correlate more closely than this, the second is dropped: it would count the first twice. */
export const MAX_CORRELATION = 0.95;

/** An event gets features if at least this fraction of the players did it. */
const MIN_PLAYER_FRACTION = 0.01;
const MAX_PROPERTIES = 4;
const EVENTS_PER_NAME = 500;
const MAX_NAME_LENGTH = 100;
/** Names of numbers that label something, so that neither a sum nor a mean says anything about a player. */
const LABEL_NAME =
  /\b(version|build|type|number|num|seed|slot|variant|x|y|z|lat|latitude|lng|lon|longitude|width|height)$/;
/** Names of positions and states, whose mean says something though their sum does not. */
const STATE_NAME = /\b(level|lvl|stage|wave|step|chapter|rank|tier|balance|rate|ratio|percent|fps)$/;

export interface EventFeatureRequest {
  /** The sample to choose from, and the players whom it stands for. */
  playerIds: readonly string[];
  population: PlayerSet | null;
  firstDays: number | null;
  /** How many of the commonest events are counted. */
  maxEvents: number;
  /** A feature is dropped if a larger fraction of the active players lack it. */
  maxMissing: number;
}

/**
 * Chooses features from what a sample of players did: counts of the commonest events, active days, events per active day,
 * and sums and means of numeric properties. It drops those that are constant, or whose logarithm follows an earlier one's.
 */
export async function chooseEventFeatures(
  db: Db,
  game: Game,
  { playerIds, population, firstDays, maxEvents, maxMissing }: EventFeatureRequest,
): Promise<FeatureDefinition[]> {
  const events = (await commonestEvents(db, game, playerIds, firstDays))
    .filter(
      ({ name, players }, rank) =>
        name.length <= MAX_NAME_LENGTH &&
        (name === game.revenueSettings[0]?.event ||
          (rank < maxEvents && players >= MIN_PLAYER_FRACTION * playerIds.length)),
    )
    .map(({ name }) => name);
  if (events.length === 0) return [];
  const areRowsKept =
    (firstDays !== null || game.keepEventsDays === null) &&
    (await hasRawRows(db, game.id, earliestStartOf(population)));
  const candidates = [
    ...events.map((event) => `$count:${event}`),
    '$activeDays',
    events.length === 1 ? `$countPerDay:${events[0]!}` : '$countPerDay',
    ...(areRowsKept ? await propertyFeatures(db, game, playerIds, events) : []),
  ].map((name) => defineFeature(name, firstDays));

  const { vectors } = await computeFeatures(db, game, candidates, { playerIds });
  const activeDays = candidates.findIndex(({ kind }) => kind === 'ACTIVE_DAYS');
  const active = vectors.filter((vector) => vector[activeDays]);
  const kept: { feature: FeatureDefinition; column: Float64Array }[] = [];
  candidates.forEach((feature, index) => {
    const column = Float64Array.from(vectors, (vector) => signedLog(vector[index] ?? NaN));
    const isUseful =
      new Set(column.filter((value) => !Number.isNaN(value))).size > 1 &&
      active.filter((vector) => vector[index] === null).length <= maxMissing * active.length &&
      kept.every((earlier) => Math.abs(correlation(earlier.column, column)) <= MAX_CORRELATION);
    if (isUseful) kept.push({ feature, column });
  });
  return kept.map(({ feature }) => feature);
}

/** Names the sums and means of a few numeric properties of some events, beginning with the game's revenue event. */
async function propertyFeatures(
  db: Db,
  game: Game,
  playerIds: readonly string[],
  events: string[],
): Promise<string[]> {
  const [revenue] = game.revenueSettings;
  const sample = await sampleEventProperties(db, game, playerIds, { events, limit: EVENTS_PER_NAME });
  return events
    .toSorted((a, b) => Number(b === revenue?.event) - Number(a === revenue?.event))
    .flatMap((event) => {
      const rows = sample.filter(({ name }) => name === event).map(({ properties }) => properties);
      return quantitiesOf(rows, revenue?.currencyProperty).map((property) => ({ event, property }));
    })
    .slice(0, MAX_PROPERTIES)
    .flatMap(({ event, property }) => [
      ...(STATE_NAME.test(inWords(property)) ? [] : [`$sum:${event}:${property}`]),
      `$mean:${event}:${property}`,
    ]);
}

/** Lists the properties that are numbers in most of some events, and are quantities: not labels, times or mixed currencies. */
function quantitiesOf(events: Properties[], currencyProperty = 'currency'): string[] {
  const varies = (property: string): boolean =>
    new Set(events.flatMap((event) => event[property] ?? [])).size > 1;
  return [...new Set(events.flatMap(Object.keys))].sort().filter((property) => {
    const numbers = events.map((event) => event[property]).filter((value) => typeof value === 'number');
    return (
      numbers.length > events.length / 2 &&
      property.length <= MAX_NAME_LENGTH &&
      !/^\$|:|^$/.test(property) &&
      !LABEL_NAME.test(inWords(property)) &&
      !detectIdentifierOrTime(property, numbers) &&
      ![currencyProperty, currencyPropertyOf(property)].some(varies)
    );
  });
}
