import { FunnelCounter } from '../../analytics/funnels/counter.js';
import { ratioOrNull } from '../../analytics/ratio-or-null.js';
import type { Funnel } from '../../entities/condition.js';
import { entryFilter, prepareFunnel, scanFunnel } from '../../store/funnels.js';
import { earliestStartOf } from '../../store/player-sets/player-set.js';
import { keysByHash } from '../../store/reads/hashed-keys.js';
import type { Reads } from '../../store/reads/reads.js';
import { SERIES, type EventSelection } from '../../store/reads/selection.js';
import {
  checkSeriesCount,
  compileAudience,
  fixedSeriesKeys,
  sortSeries,
  MAX_SERIES,
  type AudienceQuestion,
} from '../audience.js';
import { modelWarnings, outcomeWarnings } from '../outcome-grouping.js';
import { EventNameChecker } from './event-name-checker.js';

export type FunnelQuestion = Funnel & AudienceQuestion;

export interface FunnelReport {
  series: { key: string | null; name: string | null; steps: StepResult[] }[];
  warnings: string[];
}

interface StepResult {
  event: string;
  players: number;
  /** How many of those who got no further than this step still can. */
  pending: number;
  /** The fraction of the first step's players who reached this step. */
  rate: number | null;
  /** The fraction of the previous step's players who reached this step. */
  stepRate: number | null;
  medianSeconds: number | null;
}

/** Counts, for each series, how many players took each of the steps within `withinHours` of the first. */
export async function funnelReport(reads: Reads, question: FunnelQuestion): Promise<FunnelReport> {
  const warnings: string[] = [];
  const audience = await compileAudience(reads, question, warnings);
  const { players, breakdown } = audience;
  const selection = await prepareFunnel(reads, question, earliestStartOf(players));
  await new EventNameChecker(reads, warnings).checkFunnel(question);
  warnings.push(
    ...outcomeWarnings(audience, { from: question.during?.from }),
    ...modelWarnings([...audience.models, ...(selection.segmented ? [selection.segmented.model] : [])]),
  );
  const counters = await countAttempts(reads, question, { ...selection, players, breakdown });
  for (const key of fixedSeriesKeys(question))
    if (!counters.has(key)) counters.set(key, new FunnelCounter(question.steps.length));

  const series = [...counters].map(([key, counter]) => ({
    key,
    name: audience.nameOf(key),
    steps: question.steps.map(({ event }, step) => stepResultOf(counter, event, step)),
  }));
  return { series: sortSeries(question, series, (each) => each.steps[0]!.players), warnings };
}

/** Counts the furthest attempt of each player who entered the funnel, by series key. */
async function countAttempts(
  reads: Reads,
  question: FunnelQuestion,
  selection: EventSelection,
): Promise<Map<string | null, FunnelCounter>> {
  const keys = selection.breakdown
    ? await keysByHash(reads, { ...selection, ...entryFilter(question) }, [SERIES], MAX_SERIES + 2)
    : new Map([[0, [null]]]);
  checkSeriesCount(question, [...keys.values()].flat());

  const counters = new Map([...keys.keys()].map((hash) => [hash, new FunnelCounter(question.steps.length)]));
  await scanFunnel(
    reads,
    question,
    selection,
    selection.breakdown ? [{ hash: [SERIES] }] : [],
    (result, events) => {
      counters.get(selection.breakdown ? events.columns.at(-1)![events.start]! : 0)?.add(result);
    },
  );
  return new Map([...counters].map(([hash, counter]) => [keys.get(hash)?.[0] ?? null, counter]));
}

function stepResultOf(counter: FunnelCounter, event: string, step: number): StepResult {
  const [players, waitMs] = [counter.players(step), counter.medianWaitMs(step)];
  return {
    event,
    players,
    pending: counter.pending(step),
    rate: ratioOrNull(players, counter.players(0)),
    stepRate: ratioOrNull(players, counter.players(Math.max(0, step - 1))),
    medianSeconds: waitMs === null ? null : waitMs / 1000,
  };
}
