import type { Behaviour, Condition, DateRange, Funnel } from '../../entities/condition.js';
import type { Experiment } from '../../entities/experiment.js';
import type { ScoreSet } from '../../entities/score.js';
import type { ModelSegment, SegmentationWithSegments } from '../models/segments.js';

/* Filters and breakdowns of players once everything that they name has been looked up. They are plain data, with no SQL. */

/** What some of a player's built-in fields depend on. A field whose part is missing is NULL, or for a score unknown. */
export interface FieldLookups {
  /** For `$segment`. */
  segmented?: SegmentationWithSegments;
  /** For `$propensity:<model>` and `$percentile:<model>`. */
  scoreSets?: ScoreSet[];
  /** The game's last complete day, for `$daysInactive`. */
  lastDay?: string;
}

/** A behaviour that has been validated, and whose `lastDays` has been turned into the start of `during`. */
export type ResolvedBehaviour = Omit<Behaviour, 'lastDays'>;

/** One test of a player. A funnel is searched outside SQL, so its test is the list of the players who passed. */
export type PlayerTest =
  | { conditions: Condition[]; lookups: FieldLookups }
  | { segment: ModelSegment }
  | { started: DateRange }
  | { did: ResolvedBehaviour }
  | { funnel: Funnel; playerIds: string[] };

/** A filter of players as a tree of tests, with its saved cohorts, segments and scores looked up. */
export type PlayerSet = PlayerTest | { allOf: PlayerSet[] } | { anyOf: PlayerSet[] } | { not: PlayerSet };

/**
 * What to break players down by: exactly one of a field, a segmentation's segments, an experiment's variants and a
 * behaviour. `lookups` and `bands` go with a field.
 */
export interface PlayerKey {
  field?: string;
  lookups?: FieldLookups;
  bands?: readonly number[] | null | undefined;
  segmented?: SegmentationWithSegments;
  experiment?: Experiment;
  did?: ResolvedBehaviour;
}
