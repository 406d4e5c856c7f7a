import { FunnelTally, furthestAttempt } from '../../analytics/funnel.js';
import { share } from '../../analytics/share.js';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { InputError, LimitError } from '../../errors.js';
import { checkRange } from '../../store/conditions.js';
import type { Db } from '../../store/database.js';
import { eachEntrant, MAX_STEPS, type FunnelStep } from '../../store/events/funnel-paths.js';
import { checkSeriesCount, compileAudience, largestFirst, type AudienceQuestion } from '../audience.js';
import { changingFieldsWarning, modelWarnings } from '../outcome-grouping.js';
import { segmentationOf } from './segment-field.js';
import { Vocabulary } from './vocabulary.js';

const MAX_HELD = 5;
const MAX_HOURS = 24 * 36_500;

export interface FunnelQuestion extends AudienceQuestion {
  steps: FunnelStep[];
  withinHours: number;
  during?: DateRange | null;
  holding?: string[] | null;
}

export interface FunnelReport {
  series: { key: string | null; name: string | null; steps: StepResult[] }[];
  warnings: string[];
}

interface StepResult {
  event: string;
  players: number;
  rate: number | null;
  stepRate: number | null;
  medianSeconds: number | null;
}

export async function funnelReport(db: Db, game: Game, question: FunnelQuestion): Promise<FunnelReport> {
  checkQuestion(question);
  const { steps } = question;
  const holding = question.holding ?? [];
  const fieldsOf = ({ conditions }: FunnelStep): string[] => [
    ...holding,
    ...(conditions ?? []).map(({ field }) => field),
  ];

  const warnings: string[] = [];
  const audience = await compileAudience(db, game, question, warnings);
  const vocabulary = new Vocabulary(db, game, warnings);
  await vocabulary.checkEvents(steps.map(({ event }) => event));
  for (const step of steps) await vocabulary.checkProperties([step.event], fieldsOf(step));

  const windowMs = Math.round(question.withinHours * 3_600_000);
  const segmented = await segmentationOf(db, game, question.where, steps.flatMap(fieldsOf));
  warnings.push(
    ...changingFieldsWarning(audience.changingFields),
    ...modelWarnings([...audience.models, ...(segmented ? [segmented.model] : [])]),
  );
  const tallies = new Map<string | null, FunnelTally>(
    question.breakdown ? [] : [[null, new FunnelTally(steps.length)]],
  );
  await eachEntrant(
    db,
    { ...audience, game, segmented, steps, holding, windowMs, during: question.during ?? {} },
    (key, paths) => {
      if (!tallies.has(key))
        checkSeriesCount(question, [...tallies.set(key, new FunnelTally(steps.length)).keys()]);
      tallies.get(key)!.add(furthestAttempt(paths, steps.length, windowMs));
    },
  );

  const series = [...tallies].map(([key, tally]) => ({
    key,
    name: audience.nameOf(key),
    steps: steps.map(({ event }, step) => resultOf(tally, event, step)),
  }));
  return { series: largestFirst(series, (each) => each.steps[0]!.players), warnings };
}

function resultOf(tally: FunnelTally, event: string, step: number): StepResult {
  const [players, waitMs] = [tally.players(step), tally.medianWaitMs(step)];
  return {
    event,
    players,
    rate: share(players, tally.players(0)),
    stepRate: share(players, tally.players(Math.max(0, step - 1))),
    medianSeconds: waitMs === null ? null : waitMs / 1000,
  };
}

function checkQuestion({ steps, withinHours, during, holding }: FunnelQuestion): void {
  if (steps.length === 0) throw new InputError('A funnel needs at least one step.');
  if (steps.length > MAX_STEPS)
    throw new LimitError(`A funnel may have ${MAX_STEPS} steps, but this one has ${steps.length}.`);
  if (holding && holding.length > MAX_HELD)
    throw new LimitError(`holding may have ${MAX_HELD} entries, but has ${holding.length}.`);
  if (withinHours <= 0 || withinHours > MAX_HOURS)
    throw new InputError(`withinHours is above 0 and at most ${MAX_HOURS}, but is ${withinHours}.`);
  checkRange('during', during);
}
