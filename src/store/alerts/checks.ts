import sql, { type Sql } from 'sql-template-tag';
import { Alert, type AlertEvaluation, type NotificationKind } from '../../entities/alert.js';
import { columnsOf, query, type Db } from '../database.js';
import { storableJson } from '../write/copy-text.js';

/*
 * Any process may check an alert that is due. A claim only postpones the next check, which spares the others the work. What
 * prevents a second notification is `revision`: of the evaluations of one state, only the first is recorded.
 */

/** An alert whose checker has died is checked again after this long. */
const LEASE_MINUTES = 5;

/** What a check found, and what follows from it. */
export interface CheckResult {
  evaluation: AlertEvaluation;
  breaches: string[];
  hasError: boolean;
  notification: NotificationKind | null;
}

/** Checks fall on whole minutes, so that a worker that cron starts each minute finds them due. */
function inMinutes(minutes: number): Sql {
  return sql`date_trunc('minute', now()) + make_interval(mins => ${minutes})`;
}

/** Claims the alert that has been due for the longest, if any is. */
export async function claimAlert(db: Db): Promise<Alert | undefined> {
  const [alert] = await query<Alert>(
    db,
    sql`UPDATE alerts SET next_check_at = ${inMinutes(LEASE_MINUTES)}
        WHERE id = (
          SELECT id FROM alerts WHERE NOT is_paused AND next_check_at <= now()
          ORDER BY next_check_at LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED
        )
        RETURNING ${columnsOf(db, Alert, 'alerts')}`,
  );
  return alert;
}

/** Ends a check that had nothing to evaluate. */
export async function postponeCheck(db: Db, { id, revision }: Alert, minutes: number): Promise<void> {
  await query(
    db,
    sql`UPDATE alerts SET next_check_at = ${inMinutes(minutes)} WHERE id = ${id} AND revision = ${revision}`,
  );
}

/**
 * Saves an alert's new state, and any notification with a delivery for each webhook, all or nothing. It does nothing if
 * the alert has been edited or evaluated since it was claimed.
 */
export function recordCheck(
  pool: Db,
  alert: Alert,
  { evaluation, breaches, hasError, notification }: CheckResult,
  nextInMinutes: number,
): Promise<void> {
  return pool.transaction(async (db) => {
    // A game's deletion locks the game and then its alerts. The same order here rules out a deadlock with it.
    await query(db, sql`SELECT FROM games WHERE id = ${alert.gameId} FOR KEY SHARE`);
    await query(
      db,
      sql`WITH checked AS (
            UPDATE alerts
            SET evaluation = ${storableJson(evaluation)}, evaluated_at = now(), breaches = ${breaches}, revision = revision + 1,
                has_error = ${hasError}, next_check_at = ${inMinutes(nextInMinutes)}
            WHERE id = ${alert.id} AND revision = ${alert.revision}
            RETURNING game_id, id, name, evaluation
          ),
          notification AS (
            INSERT INTO alert_notifications (game_id, alert_id, alert_name, kind, evaluation)
            SELECT game_id, id, name, ${notification}, evaluation FROM checked WHERE ${notification !== null}
            RETURNING game_id, id
          )
          INSERT INTO webhook_deliveries (game_id, notification_id, webhook_id)
          SELECT n.game_id, n.id, w.id FROM notification n JOIN webhooks w ON w.id = ANY(${alert.webhookIds})
          FOR KEY SHARE OF w`,
    );
  });
}
