import type { DriftRule, JobFailureRule, SampleRatioRule, SilenceRule } from '../../entities/alert-rule.js';
import type { Alert, AlertEvaluation } from '../../entities/alert.js';
import { latestScoreQuality, listFailedJobs, minutesOfSilence } from '../../store/alerts/signals.js';
import type { Db } from '../../store/database.js';
import { requireExperiment, runningExperiments, statusOf } from '../../store/experiments/experiments.js';
import { listChampions, requireModel } from '../../store/models/registry.js';
import type { Segmentation } from '../../store/models/segments.js';
import type { Propensity } from '../../store/propensity/models.js';
import type { Reads } from '../../store/reads/reads.js';
import { experimentResults } from '../experiments/results.js';
import { TEST_DEFAULTS } from '../experiments/test-settings.js';
import { featureDrift } from '../models/segment-samples.js';

/** An evaluation, with a key for each thing that breaches the rule, such as `job export`. */
export type Finding = AlertEvaluation & { breaches: string[] };

/** One of the jobs, models or experiments that a rule covers. */
interface Subject {
  key: string;
  isBreached: boolean;
  sentence: string;
}

/** The AUC of fewer players than this varies by chance about as much as a drift would move it. */
const MIN_SCORED_PLAYERS = 500;
/** A breach ends only when it is clear of its limit by these factors, so that a value near the limit doesn't flap. */
const RECOVERY_FACTORS = { drift: 0.8, pValue: 10 };

export async function evaluateSilence(db: Db, { gameId }: Alert, rule: SilenceRule): Promise<Finding> {
  const event = rule.event ?? null;
  const minutes = await minutesOfSilence(db, gameId, event);
  const what = event === null ? 'event' : `${JSON.stringify(event)} event`;
  if (minutes === null) return { outcome: 'NO_DATA', summary: `The game has no ${what} yet.`, breaches: [] };
  const isBreached = minutes >= rule.minutes;
  const sentence = isBreached
    ? `There has been no ${what} for ${duration(minutes)}.`
    : `The latest ${what} was ${duration(minutes)} ago.`;
  return { ...findingOf([{ key: 'silence', isBreached, sentence }], ''), value: minutes };
}

export async function evaluateJobFailures(db: Db, alert: Alert, { job }: JobFailureRule): Promise<Finding> {
  const subjects = (await listFailedJobs(db, alert.gameId, alert.createdAt))
    .filter(({ name }) => name === (job ?? name))
    .map(({ name, model, error }) => ({
      key: `job ${name} ${model}`,
      isBreached: true,
      sentence: `The ${name} job${model && ` for ${JSON.stringify(model)}`} failed: ${error}`,
    }));
  return findingOf(subjects, `No ${job == null ? '' : `${job} `}job is failing.`);
}

/** Tests the champions: a segmentation by how far its features have moved, and a propensity model by its scores' AUC. */
export async function evaluateDrift(reads: Reads, alert: Alert, rule: DriftRule): Promise<Finding> {
  const { db } = reads;
  const { gameId } = alert;
  const models =
    rule.model == null
      ? [
          ...(await listChampions(db, gameId, 'SEGMENTATION')),
          ...(await listChampions(db, gameId, 'PROPENSITY')),
        ]
      : [await requireModel(db, { gameId, name: rule.model })];
  const subjects: Subject[] = [];
  for (const model of models) {
    const key = `model ${model.name}`;
    const factor = alert.breaches.includes(key) ? RECOVERY_FACTORS.drift : 1;
    const title = `${JSON.stringify(model.name)} version ${model.version}`;
    if (model.kind === 'SEGMENTATION') {
      const drifts = await featureDrift(reads, model as Segmentation);
      const [worst] = drifts.toSorted((a, b) => (b.psi ?? 0) - (a.psi ?? 0));
      if (worst?.psi == null) continue;
      const sentence = `The feature of ${title} that has moved most since training is ${JSON.stringify(worst.feature)}, with a PSI of ${worst.psi.toFixed(2)}.`;
      subjects.push({ key, isBreached: worst.psi > rule.maxPsi * factor, sentence });
    } else if (model.kind === 'PROPENSITY') {
      const trained = (model as Propensity).details.quality.auc;
      const latest = (await latestScoreQuality(db, model, MIN_SCORED_PLAYERS))?.auc;
      if (trained === null || latest == null) continue;
      const sentence = `The latest evaluated scores of ${title} had an AUC of ${latest.toFixed(3)}, against ${trained.toFixed(3)} at training.`;
      subjects.push({ key, isBreached: trained - latest > rule.maxAucDrop * factor, sentence });
    }
  }
  return findingOf(
    subjects,
    `No model can be measured. That takes a segmentation, or evaluated scores of ${MIN_SCORED_PLAYERS} players.`,
    alert.breaches.length > 0 ? 'OK' : 'NO_DATA',
  );
}

/** Tests the running experiments for a sample ratio mismatch. */
export async function evaluateSampleRatio(
  reads: Reads,
  alert: Alert,
  rule: SampleRatioRule,
): Promise<Finding> {
  const { db, game } = reads;
  const experiments =
    rule.experiment == null
      ? await runningExperiments(db, game.id)
      : [await requireExperiment(db, game, rule.experiment)].filter((each) => statusOf(each) === 'RUNNING');
  const subjects: Subject[] = [];
  for (const experiment of experiments) {
    // Without metrics, the report only counts each variant's players.
    experiment.metrics = [];
    const results = await experimentResults(reads, experiment, TEST_DEFAULTS);
    const pValue = results.sampleRatioPValue;
    if (pValue === null) continue;
    const key = `experiment ${experiment.key}`;
    const isBreached = pValue < rule.alpha * (alert.breaches.includes(key) ? RECOVERY_FACTORS.pValue : 1);
    const sentence = `The split of the ${results.players} players of ${JSON.stringify(experiment.key)} ${isBreached ? "doesn't fit" : 'fits'} its weights (p = ${pValue.toPrecision(2)}).`;
    subjects.push({ key, isBreached, sentence });
  }
  return findingOf(
    subjects,
    'No running experiment has players.',
    alert.breaches.length > 0 ? 'OK' : 'NO_DATA',
  );
}

/** Sums up some subjects by the breached ones or, if none is, by all. The last two arguments are for an empty list. */
function findingOf(subjects: Subject[], ifNone: string, outcomeIfNone: 'OK' | 'NO_DATA' = 'OK'): Finding {
  if (subjects.length === 0) return { outcome: outcomeIfNone, summary: ifNone, breaches: [] };
  const breached = subjects.filter(({ isBreached }) => isBreached);
  return {
    outcome: breached.length > 0 ? 'BREACHED' : 'OK',
    summary: (breached.length > 0 ? breached : subjects).map(({ sentence }) => sentence).join('\n'),
    breaches: breached.map(({ key }) => key),
  };
}

function duration(minutes: number): string {
  if (minutes < 2) return minutes < 1 ? 'under a minute' : '1 minute';
  if (minutes < 120) return `${minutes} minutes`;
  return minutes < 2880 ? `${Math.floor(minutes / 60)} hours` : `${Math.floor(minutes / 1440)} days`;
}
