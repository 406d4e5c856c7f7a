import { BOOLEAN_WORDS } from '../boolean-words.js';
import { inWords, looseName } from '../words.js';

/* The names that games and vendors give to level events. They are compared in lower case, without separators. */

type Role = 'start' | 'complete' | 'fail';

/** What games call a level, the likeliest first. */
export const LEVEL_NOUNS = ['level', 'lvl', 'progression', 'stage', 'mission'];

const VERBS = {
  start: 'start|started|begin|began|begun',
  complete:
    'complete|completed|completion|win|won|clear|cleared|pass|passed|success|succeeded|victory|achieved',
  fail: 'fail|failed|failure|lose|lost|loss|defeat',
  /** An event whose role is in one of its properties. It may be the noun alone, as GameAnalytics' `progression` is. */
  outcome: 'end|ended|finish|finished|result|over|attempt|progress|',
};
const OTHER_VERBS = 'quit|abandon|abandoned|restart|restarted|retry';

/** The properties that hold a level. `level` is late, since it may be the player's own if another is there too. */
export const LEVEL_PROPERTIES = [
  ...['progression01', 'levelname', 'levelid', 'levelnumber', 'levelnum', 'levelno', 'levelindex'],
  ...['aflevel', 'level', 'lvl'],
];
/** GameAnalytics names a level by up to three tiers. */
export const TIERS = { top: 'progression_01', lower: ['progression_02', 'progression_03'] };

const YES_OR_NO_PROPERTIES = [
  'success',
  'issuccess',
  'won',
  'win',
  'iswin',
  'passed',
  'completed',
  'victory',
];
export const OUTCOME_PROPERTIES = [
  ...YES_OR_NO_PROPERTIES,
  'result',
  'outcome',
  'status',
  'progressionstatus',
];

/** Whether an event's name is a usual one for a role, such as `level_won`, `Win Level` or `af_level_achieved`. */
export function isUsualLevelEvent(name: string, noun: string, role: keyof typeof VERBS): boolean {
  return new RegExp(`^(?:af)?(?:${noun}(?:${VERBS[role]})|(?:${VERBS[role]})${noun})$`).test(looseName(name));
}

/** Lists the properties that may hold the level, in a game that calls a level by this noun. The likeliest is first. */
export function levelPropertiesFor(noun: string): string[] {
  const own = ['name', 'id', 'number', 'index', ''].map((suffix) => noun + suffix);
  return noun === 'stage' || noun === 'mission' ? [...own, ...LEVEL_PROPERTIES] : LEVEL_PROPERTIES;
}

export function mentionsLevel(name: string): boolean {
  return LEVEL_NOUNS.some((noun) => looseName(name).includes(noun));
}

/** Whether an event's name suggests that it begins or ends an attempt, as `bonus_level_won` and `level_quit` do. */
export function looksLikeLevelEvent(name: string): boolean {
  const verb = new RegExp(`\\b(?:${[OTHER_VERBS, ...Object.values(VERBS)].join('|').slice(0, -1)})\\b`);
  return (
    LEVEL_NOUNS.some((noun) =>
      Object.keys(VERBS).some((role) => isUsualLevelEvent(name, noun, role as Role)),
    ) ||
    (mentionsLevel(name) && verb.test(inWords(name)))
  );
}

/** Reads the value of one of the `OUTCOME_PROPERTIES`. A number is taken only for a yes or no: a `status` of 1 is a code. */
export function roleOfOutcome(property: string, value: string): Role | undefined {
  const isFlag = YES_OR_NO_PROPERTIES.includes(looseName(property)) && /^[01](?:\.0+)?$/.test(value);
  const isWon = isFlag ? Number(value) === 1 : BOOLEAN_WORDS.get(value);
  if (isWon !== undefined) return isWon ? 'complete' : 'fail';
  return (['start', 'complete', 'fail'] as const).find((role) =>
    VERBS[role].split('|').includes(looseName(value)),
  );
}
