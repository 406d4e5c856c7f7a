import { dateOf, MS_PER_DAY } from '../../analytics/calendar.js';
import type { TestSettings } from '../../analytics/experiments/inference.js';
import type { PlayerFilter } from '../../entities/condition.js';
import type { Experiment } from '../../entities/experiment.js';
import { InputError, NotFoundError } from '../../errors.js';
import { expiredMetrics } from '../../store/experiments/expired-metrics.js';
import { expiredMessage } from '../../store/expiry/require-raw-rows.js';
import { gameById } from '../../store/games.js';
import { requireChampionSegments } from '../../store/models/segments.js';
import { activitySpan } from '../../store/propensity/examples.js';
import { readsEvents, testsOf } from '../../store/player-sets/player-set.js';
import { checkPlayerFilter } from '../../store/player-sets/resolve.js';
import type { Reads } from '../../store/reads/reads.js';
import { readSummaryState } from '../../store/summaries/read-state.js';
import { compileAudience, largestFirst } from '../audience.js';
import { checkPlayerTests, warnOfUnknownProperties } from '../filter-warnings.js';
import { outcomeWarnings } from '../outcome-grouping.js';
import { EventNameChecker } from '../events/event-name-checker.js';
import { throughDay } from '../through-day.js';
import { compareVariants, type Comparison } from './compare.js';
import { concentrationWarnings } from './concentration.js';
import { checkTestSettings } from './test-settings.js';
import { sumVariants, type VariantSums } from './variant-sums.js';
import { checkSmallestLift, DEFAULT_SMALLEST_LIFT, withVerdicts } from './verdict.js';

/** A sample ratio mismatch is reported when its p-value is below this. */
const SAMPLE_RATIO_ALPHA = 0.001;

export interface ResultsQuestion extends TestSettings {
  where?: PlayerFilter | null;
  segmentation?: string | null;
  smallestLift?: number;
}

export interface ExperimentResults extends Comparison {
  /** The number of players who saw more than one variant. They are left out of the comparison. */
  mixedPlayers: number;
  segments: (Comparison & { key: string | null; name: string | null })[];
  warnings: string[];
}

/** Compares an experiment's variants on each metric: overall and, if a segmentation is given, within each segment. */
export async function experimentResults(
  reads: Reads,
  experiment: Experiment,
  question: ResultsQuestion,
): Promise<ExperimentResults> {
  const { db, game } = reads;
  checkTestSettings(question);
  const { segmentation = null, smallestLift = DEFAULT_SMALLEST_LIFT } = question;
  checkSmallestLift(smallestLift);
  if (segmentation !== null && experiment.variantProperty !== null)
    throw new InputError(
      "An experiment with a variantProperty can't be split by segmentation: it has no exposures, which are what records each player's segment.",
    );
  const knownSegments =
    segmentation === null
      ? []
      : (await requireChampionSegments(db, { gameId: game.id, name: segmentation })).segments;

  const warnings: string[] = [];
  await checkDefinitionNames(reads, experiment, warnings);
  const audience = await compileAudience(reads, question, warnings);
  const { players } = audience;
  // No time zone is more than half a day behind UTC, so earlier days were over before the experiment began.
  const from = experiment.startedAt && dateOf(Math.floor(experiment.startedAt.getTime() / MS_PER_DAY - 0.5));
  const usesEventValues = audience.tests.some((test) => 'conditions' in test && readsEvents(test));
  if (usesEventValues || outcomeWarnings(audience, { from }).length > 0 || audience.models.length > 0)
    warnings.push(
      "The filter uses players' current values. If the experiment can have changed those, the comparison is biased.",
    );
  const dataEnd = {
    through: throughDay(await readSummaryState(db, game), null, []),
    lastInstant: (await activitySpan(db, game.id))?.last ?? null,
  };
  // Read the game again: the server's cached one may be a few seconds old, and days may have expired since.
  const current = await gameById(db, game.id);
  const expired = await expiredMetrics(db, current, experiment);
  const unavailableReasons = new Map(
    expired.map((metric) => [
      metric,
      `${expiredMessage(current)}, and the metric ${JSON.stringify(metric.key)} needs them.`,
    ]),
  );
  warnings.push(...unavailableReasons.values());
  const groups = await sumVariants(reads, { experiment, players, segmentation, expired, ...dataEnd });

  const compare = (some: VariantSums[]): Comparison =>
    compareVariants(experiment, some, question, unavailableReasons);
  const overall = compare(groups);
  // A segment's players come from the same assignment as everyone's, so an overall mismatch spoils its verdicts too.
  const conclude = (comparison: Comparison): Comparison =>
    withVerdicts(comparison, {
      experiment,
      expired,
      settings: { ...question, smallestLift },
      isSplitBroken: hasMismatch(overall) || hasMismatch(comparison),
    });
  const segments = [...new Set(segmentation === null ? [] : groups.map(({ segment }) => segment))].map(
    (key) => ({
      key,
      name: knownSegments.find((segment) => segment.key === key)?.name ?? key,
      ...conclude(compare(groups.filter(({ segment }) => segment === key))),
    }),
  );
  const mixedPlayers = playersIn(groups.filter(({ variant }) => variant === null));
  warnings.push(
    ...dataQualityWarnings(experiment, groups, overall, mixedPlayers),
    ...concentrationWarnings(experiment, groups),
  );
  return {
    ...conclude(overall),
    mixedPlayers,
    segments: largestFirst(
      segments.filter((segment) => segment.players > 0),
      (segment) => segment.players,
    ),
    warnings: [...new Set(warnings)],
  };
}

/** Warns of unknown events and properties in an experiment, and of sums that skip non-numbers or mix currencies. */
async function checkDefinitionNames(
  reads: Reads,
  { metrics, variantProperty, audience }: Experiment,
  warnings: string[],
): Promise<void> {
  const { db, game } = reads;
  const properties = [variantProperty, ...metrics.map(({ property }) => property)];
  await warnOfUnknownProperties(
    db,
    game,
    properties.filter((name) => name != null),
    warnings,
  );
  try {
    await checkPlayerTests(reads, testsOf(await checkPlayerFilter(db, game, audience)), warnings);
  } catch (error) {
    // Results come from exposures, so they stand even if the audience's cohort is gone, or its rows have expired.
    if (!(error instanceof InputError || error instanceof NotFoundError)) throw error;
    warnings.push(`The audience can no longer be tested, so nobody can be assigned. ${error.message}`);
  }
  const totals = metrics.flatMap(({ convertedBy, count, sum, ratio }) => {
    const event = convertedBy ?? count;
    return ratio
      ? [ratio.numerator, ratio.denominator]
      : (sum ?? (event == null ? [] : { event, property: null }));
  });
  const nameChecker = new EventNameChecker(reads, warnings);
  await nameChecker.checkEvents(totals.map(({ event }) => event));
  for (const { event, property } of totals) {
    if (property == null) continue;
    const types = (await nameChecker.checkProperties([event], [property])).get(property);
    if (types?.some((type) => type === 'string' || type === 'array'))
      warnings.push(`Values of ${JSON.stringify(property)} that are not numbers are left out of its sums.`);
    if ((await nameChecker.revenueCurrencyProperties([event], [property])).length > 0)
      warnings.push(`The sums of ${JSON.stringify(property)} may add several currencies together.`);
  }
}

/** Warns of a sample ratio mismatch, of players who are left out, and of comparisons with too little data. */
function dataQualityWarnings(
  { variants, metrics, variantProperty }: Experiment,
  groups: VariantSums[],
  overall: Comparison,
  mixedPlayers: number,
): string[] {
  const unknownVariantGroups = groups.filter(
    ({ variant }) => variant !== null && !variants.some(({ key }) => key === variant),
  );
  const names = [...new Set(unknownVariantGroups.map(({ variant }) => JSON.stringify(variant)))]
    .slice(0, 5)
    .join(', ');
  const unstarted = groups.reduce((sum, group) => sum + group.unstarted, 0);
  const metricsFromStart = metrics.filter(
    ({ windowDays, retentionDay }) => variantProperty !== null && (windowDays ?? retentionDay) != null,
  );
  return [
    hasMismatch(overall) &&
      `Sample ratio mismatch: the variants' sizes don't fit their weights (p = ${overall.sampleRatioPValue!.toPrecision(2)}). Find the cause before trusting any result.`,
    mixedPlayers > 0 && `Players who saw more than one variant are left out: ${mixedPlayers}.`,
    unknownVariantGroups.length > 0 &&
      `Players of variants that the experiment doesn't have, such as ${names}, are left out: ${playersIn(unknownVariantGroups)}.`,
    unstarted > 0 &&
      metricsFromStart.length > 0 &&
      `Players with neither an install nor any activity have no start to count days from, and are left out of ${metricsFromStart.map(({ key }) => JSON.stringify(key)).join(', ')}: ${unstarted}. That biases the result, so import their installedAt.`,
    ...metrics.map(({ key, property }, at) => {
      const lacking = overall.metrics[at]!.variants.reduce((sum, { uncounted }) => sum + uncounted, 0);
      return (
        property != null &&
        lacking > 0 &&
        `Players with no number in ${JSON.stringify(property)} are left out of the metric ${JSON.stringify(key)}, not taken for 0: ${lacking}.`
      );
    }),
    overall.metrics.some((metric) =>
      metric.variants.some(({ reason, absolute }) => reason !== null && !absolute),
    ) && 'Not enough data for some comparisons. Each gives its reason.',
  ].filter((warning) => warning !== false);
}

function hasMismatch({ sampleRatioPValue }: Comparison): boolean {
  return (sampleRatioPValue ?? 1) < SAMPLE_RATIO_ALPHA;
}

function playersIn(groups: VariantSums[]): number {
  return groups.reduce((sum, { players }) => sum + players, 0);
}
