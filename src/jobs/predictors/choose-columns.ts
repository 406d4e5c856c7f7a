import type { FeatureDefinition } from '../../entities/feature.js';
import type { SubjectColumn } from '../../entities/subject.js';
import { InputError } from '../../errors.js';
import { isFixedAtStart } from '../../reports/outcome-grouping.js';
import {
  allColumns,
  checkFields,
  detectIdentifierOrTime,
  namedColumns,
} from '../../reports/subjects/columns.js';
import { countRows, sampleColumns } from '../../reports/subjects/values.js';
import { isBuiltIn } from '../../store/fields.js';
import { samplePlayers } from '../../store/models/feature-samples.js';
import { latestCompleteStart } from '../../store/models/feature-sets.js';
import type { PredictorDetails } from '../../store/models/predictors.js';
import type { PlayerSet } from '../../store/player-sets/resolved.js';
import type { Reads } from '../../store/reads/reads.js';
import {
  columnOfFeature,
  subjectOf,
  whereNotNull,
  withFeatures,
  type Subject,
} from '../../store/subjects/subject.js';
import { readSummaryState } from '../../store/summaries/read-state.js';
import { checkFeatures, resolvePopulation } from '../models/check-features.js';
import { chooseEventFeatures, SAMPLED_PLAYERS } from '../models/default-features.js';
import { isActivityFeature } from '../models/feature-names.js';
import { computedFeatures, featureDaysOf, targetFeatureOf, type PredictorSettings } from './settings.js';

/** A predictor can use more events than a reader of segments can, and a feature that most players lack. */
const EVENT_LIMITS = { maxEvents: 20, maxMissing: 1 };

/** A column that a predictor may learn from. */
export interface FeatureColumn extends SubjectColumn {
  /** How the column is computed from a player's activity. A stored column has none. */
  feature?: FeatureDefinition;
  /** Whether the user asked for it. */
  isNamed: boolean;
  /** Whether it is exempt from the checks for leaks. */
  isTrusted: boolean;
}

export interface ChosenColumns {
  /** The rows to train on, all of which have a value of `target`. */
  subject: Subject;
  /** If only some of each player's days count, the latest start for which those are over. Later players are left out. */
  startedBy: string | null;
  target: SubjectColumn;
  columns: FeatureColumn[];
  /** The columns that are not used as features, each with the reason. */
  leftOut: PredictorDetails['leftOut'];
}

/**
 * Chooses a predictor's rows, target and features. Without named features it takes the stored columns, and adds features
 * of events if no property is useful, or if only players' first days may count.
 */
export async function chooseColumns(
  reads: Reads,
  settings: PredictorSettings,
  warnings: string[],
): Promise<ChosenColumns> {
  const { db, game } = reads;
  const { everyone, selected, population } = await selectRows(reads, settings);
  const targetFeature = targetFeatureOf(settings);
  const targets = targetFeature ? [targetFeature] : [];
  const named = computedFeatures(settings);
  await checkFeatures(reads, [...targets, ...named], population);

  const isStored = (name: string): boolean =>
    ![...targets, ...named].some((feature) => feature.name === name);
  const trusted = (settings.trusted ?? []).filter((name) => !isActivityFeature(name));
  const [stored] = await namedColumns(reads, everyone, [settings.target, ...trusted].filter(isStored));
  const target = targetFeature ? columnOfFeature(targetFeature) : stored!;
  const rows = whereNotNull(await withFeatures(db, selected, targets), target);

  const leftOut: ChosenColumns['leftOut'] = [];
  const isAutomatic = !settings.features?.length && named.length === 0;
  const candidates = isAutomatic
    ? knownInTime(everyone, await allColumns(reads, everyone, warnings), settings, leftOut)
    : await namedColumns(reads, everyone, (settings.features ?? []).filter(isStored));
  const { columns, hasUsefulProperty } = await screenColumns(reads, rows, candidates, settings, leftOut);

  const computed = isAutomatic
    ? await defaultEventFeatures(reads, settings, population, { columns, hasUsefulProperty }, warnings)
    : named;
  if (targetFeature) warnings.push(...overlapWarning(targetFeature, columns, computed, settings));
  for (const feature of computed) {
    // What happened before the target's days can't be a leak, however well it predicts.
    const isTrusted = Boolean(
      (targetFeature && precedes(feature, targetFeature)) || settings.trusted?.includes(feature.name),
    );
    columns.push({ ...columnOfFeature(feature), feature, isNamed: !isAutomatic, isTrusted });
  }

  const all = [...targets, ...computed];
  // A player who hasn't reached the target's first day would pass for one who didn't do it.
  const targetStarts = targets.flatMap((each) =>
    each.behaviour?.fromDay ? { ...each, firstDays: each.behaviour.fromDay + 1 } : [],
  );
  const startedBy = latestCompleteStart(await readSummaryState(db, game), [...all, ...targetStarts]);
  const subject = await withFeatures(db, startedBy === null ? rows : whereStartedBy(rows, startedBy), all);
  return { subject, startedBy, target, columns, leftOut };
}

function whereStartedBy(subject: Subject, day: string): Subject {
  return {
    ...subject,
    selection: { ...subject.selection, conditions: [{ field: '$day', op: 'LTE', value: day }] },
  };
}

/** If the target is computed, or only the first days count, keeps the columns that are settled by a player's start. */
function knownInTime(
  { fields }: Subject,
  columns: SubjectColumn[],
  settings: PredictorSettings,
  leftOut: ChosenColumns['leftOut'],
): SubjectColumn[] {
  if (targetFeatureOf(settings) === null && featureDaysOf(settings) === null) return columns;
  return columns.filter(({ name }) => {
    if (isFixedAtStart(name) || name === settings.target || settings.trusted?.includes(name)) return true;
    if (!isBuiltIn(fields, name)) leftOut.push({ feature: name, reason: "holds today's value" });
    return false;
  });
}

/** Chooses the features of events to add to the default stored `columns`, if any. They end before a target behaviour begins. */
async function defaultEventFeatures(
  { db, game }: Reads,
  settings: PredictorSettings,
  population: PlayerSet | null,
  { columns, hasUsefulProperty }: ScreenedColumns,
  warnings: string[],
): Promise<FeatureDefinition[]> {
  const firstDays = featureDaysOf(settings);
  if (firstDays === null && targetFeatureOf(settings)) {
    const message = `No days come before those of ${JSON.stringify(settings.target)} to take features of events from. Give targetBehaviour a fromDay of 1 or more, or name the features.`;
    if (!hasUsefulProperty) throw new InputError(message);
    warnings.push(message);
  }
  if (settings.subject === 'CLANS' || (firstDays === null && hasUsefulProperty)) return [];
  const playerIds = await samplePlayers(db, game, SAMPLED_PLAYERS, population);
  const features = await chooseEventFeatures(db, game, { playerIds, population, firstDays, ...EVENT_LIMITS });
  // A count divided by its daily rate is the active days.
  const givesTargetAway = ({ name, kind }: FeatureDefinition): boolean =>
    name === settings.target || (settings.target === '$activeDays' && kind === 'DAILY_RATE');
  return features.filter(
    (feature) => !givesTargetAway(feature) && !columns.some((column) => column.name === feature.name),
  );
}

/** Returns all of a game's players or clans, and those whom the settings select. `population` is null for clans. */
async function selectRows(
  reads: Reads,
  { subject: kind, conditions, where }: PredictorSettings,
): Promise<{ everyone: Subject; selected: Subject; population: PlayerSet | null }> {
  const everyone = await subjectOf(reads.db, reads.game, kind);
  if (kind === 'PLAYERS') {
    const population = await resolvePopulation(reads, {
      ...where,
      conditions: [...(where?.conditions ?? []), ...(conditions ?? [])],
    });
    return {
      everyone,
      population,
      selected: { ...everyone, selection: { ...everyone.selection, players: population } },
    };
  }
  await checkFields(
    reads,
    everyone,
    (conditions ?? []).map(({ field }) => field),
  );
  return { everyone, population: null, selected: await subjectOf(reads.db, reads.game, kind, conditions) };
}

interface ScreenedColumns {
  columns: FeatureColumn[];
  /** Whether any of them varies, apart from those that every game has. */
  hasUsefulProperty: boolean;
}

/**
 * Moves the stored columns that look like identifiers or times to `leftOut`, and drops the target.
 * An identifier that was named as a feature is an error.
 */
async function screenColumns(
  reads: Reads,
  subject: Subject,
  candidates: SubjectColumn[],
  { target, features, trusted }: PredictorSettings,
  leftOut: ChosenColumns['leftOut'],
): Promise<ScreenedColumns> {
  if (candidates.length === 0) return { columns: [], hasUsefulProperty: false };
  const samples = await sampleColumns(reads, subject, await countRows(reads, subject), candidates);
  let hasUsefulProperty = false;
  const columns = candidates.flatMap((column, index): FeatureColumn[] => {
    const { name } = column;
    const [isNamed, isTrusted] = [Boolean(features?.includes(name)), Boolean(trusted?.includes(name))];
    const values = new Set(samples[index]!.filter((cell) => cell !== null));
    const isOwn = isBuiltIn(subject.fields, name);
    const kind = isTrusted ? undefined : detectIdentifierOrTime(name, samples[index]!);
    if (name === target || (!isNamed && isOwn && values.size === 0)) return [];
    if (isNamed && kind === 'an identifier')
      throw new InputError(
        `${JSON.stringify(name)} looks like an identifier, which a model would only memorise. Leave it out, or list it as trusted.`,
      );
    if (!isNamed && kind) {
      leftOut.push({ feature: name, reason: kind });
      return [];
    }
    hasUsefulProperty ||= (!isOwn || name === '$preferredMode') && values.size > 1;
    return [{ ...column, isNamed, isTrusted }];
  });
  return { columns, hasUsefulProperty };
}

/** Whether a feature's days end before the target's begin, counted from a player's start or by the calendar. */
function precedes(
  { firstDays, behaviour }: FeatureDefinition,
  { behaviour: target }: FeatureDefinition,
): boolean {
  const [last, first] = [behaviour?.during?.to, target?.during?.from];
  return (
    (firstDays !== null && firstDays <= (target?.fromDay ?? 0)) ||
    (last != null && first != null && last < first)
  );
}

/** Warns of the stored columns and computed features that the target's own days may have changed. */
function overlapWarning(
  target: FeatureDefinition,
  columns: FeatureColumn[],
  features: FeatureDefinition[],
  { trusted }: PredictorSettings,
): string[] {
  const names = [
    ...columns.filter(({ name }) => !isFixedAtStart(name)),
    ...features.filter((each) => !precedes(each, target)),
  ]
    .map(({ name }) => name)
    .filter((name) => !trusted?.includes(name));
  if (names.length === 0) return [];
  return [
    `What happened on the days of ${target.name} can change ${names.join(', ')}, so the model may seem better than it is.`,
  ];
}
