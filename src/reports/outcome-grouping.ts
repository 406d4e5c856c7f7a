import { dayOf } from '../analytics/calendar.js';
import { inWords } from '../analytics/words.js';
import { FIXED_PLAYER_FIELDS } from '../entities/built-in-fields.js';
import type { DateRange } from '../entities/condition.js';
import type { Model } from '../entities/model.js';
import { describeBehaviour } from '../store/player-sets/behaviour.js';
import { startRangesOf } from '../store/player-sets/player-set.js';
import type { PlayerSet, PlayerTest } from '../store/player-sets/resolved.js';

// This file makes the warnings for circular comparisons, in which players are grouped by something that the measured
// play itself affects, such as retention by current level.

const PARTLY_THE_OUTCOME = 'the grouping is partly the outcome';

/**
 * Patterns for the names of properties that say where a player came from, matched against the name as lower-case words.
 * Properties keep no history, so the name is the only sign that one doesn't change.
 */
const ORIGIN_PATTERNS = [
  /^(?:(?:geo|user|player|device) )?(?:country|region|continent|city|language|locale|platform|os|device|gender)(?: (?:code|name|type|model))?$/,
  /^(?:(?:first|initial|media|traffic|ad) )?(?:source|channel|campaign|network|medium|referrer)(?: (?:id|name))?$/,
  /^(?:first|initial) (?:country|platform|device|(?:app )?version)$/,
  /^(?:utm|install|acquisition|attribution|signup|registration) | at (?:install|signup|start)$/,
];

/** Whether a player's field is settled by their start (install or first activity, whichever is earlier). */
export function isFixedAtStart(field: string): boolean {
  return (
    FIXED_PLAYER_FIELDS.some((fixed) => fixed === field) ||
    ORIGIN_PATTERNS.some((name) => name.test(inWords(field)))
  );
}

/** When the play that a report measures begins. It is no earlier than any of the parts that are given. */
export interface MeasuredPlay {
  /** In days since each player's start. */
  fromDay?: number;
  /** As a date. */
  from?: string | null | undefined;
  /** The days on which the report's players started. */
  started?: DateRange | null | undefined;
}

/** Warns of the fields, behaviours and funnels that group a report's players, if they can depend on the measured play. */
export function outcomeWarnings(
  {
    changingFields,
    tests,
    players,
  }: { changingFields: readonly string[]; tests: readonly PlayerTest[]; players: PlayerSet | null },
  { fromDay = 0, from, started }: MeasuredPlay,
): string[] {
  // A retention report of offset 0 alone measures no return.
  if (fromDay === Infinity) return changingFieldsWarning(changingFields);
  const dayOr = (date: string | null | undefined, otherwise: number): number =>
    date ? dayOf(date) : otherwise;
  const starts = [started, ...startRangesOf(players)];
  const firstStart = Math.max(...starts.map((range) => dayOr(range?.from, -Infinity)));
  const lastStart = Math.min(...starts.map((range) => dayOr(range?.to, Infinity)));
  const firstMeasured = Math.max(dayOr(from, -Infinity), firstStart + fromDay);
  const overlapping = tests.flatMap((test) => {
    if ('funnel' in test) {
      const { during, withinHours } = test.funnel;
      return dayOr(during?.to, Infinity) + Math.ceil(withinHours / 24) < firstMeasured
        ? []
        : 'progress in a funnel';
    }
    if (!('did' in test)) return [];
    const toDay = test.did.toDay ?? Infinity;
    const last = Math.min(dayOr(test.did.during?.to, Infinity), lastStart + toDay);
    return toDay < fromDay || last < firstMeasured ? [] : describeBehaviour(test.did);
  });
  const advice =
    fromDay > 0
      ? `End a behaviour before day ${fromDay}, with toDay.`
      : 'Use days that end before the measured ones begin.';
  return [
    ...changingFieldsWarning(changingFields),
    ...(overlapping.length === 0
      ? []
      : [
          `Players are grouped by ${[...new Set(overlapping)].join(' and ')}, on days that are not all before the measured ones, ` +
            `so ${PARTLY_THE_OUTCOME}: those who stay have more chances to qualify. ${advice}`,
        ]),
  ];
}

/** Warns of grouping by fields that play can change: players chosen by what they have become will seem to do better. */
function changingFieldsWarning(fields: readonly string[]): string[] {
  if (fields.length === 0) return [];
  return [
    `Players are grouped by ${fields.map((field) => JSON.stringify(field)).join(', ')} as of now. Play can change that, so ` +
      `${PARTLY_THE_OUTCOME}, and a difference between the groups shows no cause. ` +
      'Compare by what was fixed at the start, or by segments that were trained with firstDays.',
  ];
}

/**
 * Warns if a model's segments or scores were computed from the same play that a report measures, as they will always seem
 * to explain it. `firstMeasuredDay` is the earliest day since a player's start whose play the report counts.
 */
export function modelWarning({ kind, name, features }: Model, firstMeasuredDay = 0): string[] {
  const isScore = kind === 'PROPENSITY';
  const model = `The ${isScore ? 'score' : 'segmentation'} ${JSON.stringify(name)}`;
  const lifetimeFeatures = features
    .filter(({ firstDays }) => firstDays === null)
    .map((feature) => feature.name);
  if (lifetimeFeatures.length > 0) {
    const uses = isScore ? "each player's latest play" : `lifetime features (${lifetimeFeatures.join(', ')})`;
    return [
      `${model} uses ${uses}, so ${PARTLY_THE_OUTCOME}, and the comparison is circular. ` +
        'To compare kinds of newcomer, train one with firstDays.',
    ];
  }
  const days = Math.max(...features.map(({ firstDays }) => firstDays ?? 0));
  // A propensity model counts days of 24 hours from the start, so its last one ends during the next calendar day.
  const firstLaterDay = isScore ? days + 1 : days;
  if (firstMeasuredDay >= firstLaterDay) return [];
  return [
    `${model} uses each player's first ${days} days, so ${PARTLY_THE_OUTCOME}: ` +
      `what is measured before day ${firstLaterDay} is circular. Later days are not.`,
  ];
}

/** Returns `modelWarning` for each model, without duplicates, for a report that counts play from each player's start. */
export function modelWarnings(models: readonly Model[]): string[] {
  return [...new Set(models.flatMap((model) => modelWarning(model)))];
}
