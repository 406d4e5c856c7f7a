import type { Alert, NotificationKind } from '../../entities/alert.js';
import { log } from '../../log.js';
import {
  evaluateDrift,
  evaluateJobFailures,
  evaluateSampleRatio,
  evaluateSilence,
  type Finding,
} from '../../reports/alerts/health-rules.js';
import { evaluateMetric } from '../../reports/alerts/metric-rule.js';
import type { PlayerCache } from '../../reports/player-cache.js';
import { postponeCheck, recordCheck, type CheckResult } from '../../store/alerts/checks.js';
import { readDayReadiness } from '../../store/alerts/signals.js';
import { cancellable } from '../../store/cancellable.js';
import type { ColumnarCopy } from '../../store/copy/columnar-copy.js';
import type { Db } from '../../store/database.js';
import { explainError, isLostConnection } from '../../store/explain-error.js';
import { gameById } from '../../store/games.js';
import { withPlansForSmallGame } from '../../store/planner.js';
import { readerOf } from '../../store/reads/reads.js';
import { withSnapshot } from '../../store/snapshots.js';

export interface CheckContext {
  db: Db;
  cache: PlayerCache;
  copy: ColumnarCopy | undefined;
  /** Aborts when the process is shutting down. */
  signal: AbortSignal;
}

/** The minutes until the next check. Drift and splits read many rows and move slowly, and an error may be slow to find. */
const MINUTES = { usual: 1, driftAndSplits: 60, afterError: 10 };

/** Evaluates a claimed alert, if there is anything new to evaluate, and records its state and any notification. */
export async function checkAlert(context: CheckContext, alert: Alert): Promise<void> {
  const { db, signal } = context;
  const finding = await evaluate(context, alert).catch((error: unknown): Finding | null => {
    if (signal.aborted || isLostConnection(error)) return null;
    const explained = explainError(error);
    if (!explained) log.error({ err: error, alert: alert.id }, 'An alert could not be checked.');
    const summary = explained?.message ?? "The check failed unexpectedly. The server's log has the cause.";
    return { outcome: 'ERROR', summary, breaches: [] };
  });
  if (!finding) return postponeCheck(db, alert, MINUTES.usual);
  const usual = (alert.rule.drift ?? alert.rule.sampleRatio) ? MINUTES.driftAndSplits : MINUTES.usual;
  return recordCheck(
    db,
    alert,
    resultOf(alert, finding),
    finding.outcome === 'ERROR' ? MINUTES.afterError : usual,
  );
}

/** Returns null for a metric whose latest day has been evaluated already, or is still waiting for its refresh. */
async function evaluate({ db, cache, copy, signal }: CheckContext, alert: Alert): Promise<Finding | null> {
  const { metric, silence, jobFailure, drift, sampleRatio } = alert.rule;
  if (silence) return evaluateSilence(db, alert, silence);
  if (jobFailure) return evaluateJobFailures(db, alert, jobFailure);

  const game = await gameById(db, alert.gameId);
  if (metric) {
    const readiness = await readDayReadiness(db, game, metric.delayHours);
    if (!readiness.isRefreshed || readiness.day <= (alert.evaluation?.day ?? '')) return null;
    const evaluation = await evaluateMetric(db, cache, game, metric, readiness);
    return { ...evaluation, breaches: evaluation.outcome === 'BREACHED' ? [`metric ${metric.metric}`] : [] };
  }
  return withPlansForSmallGame(db, game.id, (planned) =>
    cancellable(planned, signal, (connection) =>
      withSnapshot(connection, (snapshot) =>
        readerOf(snapshot, game, copy, { signal })((reads) =>
          drift ? evaluateDrift(reads, alert, drift) : evaluateSampleRatio(reads, alert, sampleRatio!),
        ),
      ),
    ),
  );
}

/**
 * Decides what to tell. An alert fires for each new breach, so that one failing job doesn't hide the next, and recovers
 * when none is left. Missing data and errors leave its breaches as they were.
 */
function resultOf(alert: Alert, { breaches, ...evaluation }: Finding): CheckResult {
  const { outcome } = evaluation;
  const { hasError } = alert;
  if (outcome === 'NO_DATA' || outcome === 'ERROR') {
    const isNewError = outcome === 'ERROR' && !hasError;
    return {
      evaluation,
      breaches: alert.breaches,
      hasError: hasError || isNewError,
      notification: isNewError ? 'ERROR' : null,
    };
  }
  let notification: NotificationKind | null = null;
  if (breaches.some((key) => !alert.breaches.includes(key))) notification = 'FIRED';
  else if (breaches.length === 0 && (alert.breaches.length > 0 || hasError)) notification = 'RECOVERED';
  return { evaluation, breaches, hasError: false, notification };
}
