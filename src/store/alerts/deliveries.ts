import sql from 'sql-template-tag';
import type { AlertNotification } from '../../entities/alert.js';
import { WebhookDelivery, type Webhook } from '../../entities/webhook.js';
import { columnsOf, query, type Db } from '../database.js';

/** An attempt whose sender has died is repeated after this long. It is well over the time limit of a request. */
const LEASE_SECONDS = 30;

/** A delivery with all that is needed to send it. */
export type ClaimedDelivery = WebhookDelivery &
  Pick<Webhook, 'format' | 'url' | 'secret'> &
  Pick<AlertNotification, 'alertId' | 'alertName' | 'kind' | 'evaluation' | 'createdAt'> & { game: string };

/**
 * Claims up to `limit` deliveries that are due. A delivery waits for the earlier ones of its alert to the same webhook, so
 * that a recovery never arrives before the firing that it ends.
 */
export function claimDeliveries(db: Db, limit: number): Promise<ClaimedDelivery[]> {
  return query(
    db,
    sql`WITH due AS MATERIALIZED (
          SELECT d.id FROM webhook_deliveries d JOIN alert_notifications n ON n.id = d.notification_id
          WHERE d.status = 'PENDING' AND d.next_attempt_at <= now() AND NOT EXISTS (
            SELECT FROM webhook_deliveries pending JOIN alert_notifications earlier ON earlier.id = pending.notification_id
            WHERE pending.status = 'PENDING' AND pending.webhook_id = d.webhook_id
              AND earlier.alert_id = n.alert_id AND earlier.position < n.position
          )
          ORDER BY d.next_attempt_at LIMIT ${limit} FOR UPDATE OF d SKIP LOCKED
        )
        UPDATE webhook_deliveries d
        SET attempts = attempts + 1, last_attempt_at = now(), next_attempt_at = now() + make_interval(secs => ${LEASE_SECONDS})
        FROM due, alert_notifications n, webhooks w, games g
        WHERE d.id = due.id AND n.id = d.notification_id AND w.id = d.webhook_id AND g.id = d.game_id
        RETURNING ${columnsOf(db, WebhookDelivery, 'd')}, w.format, w.url, w.secret, g.slug AS game, n.alert_id AS "alertId",
                  n.alert_name AS "alertName", n.kind, n.evaluation, n.created_at AS "createdAt"`,
  );
}

/** Records how an attempt ended: delivered if `error` is null, and otherwise to be retried, or failed for good. */
export async function finishAttempt(
  db: Db,
  { id, attempts }: WebhookDelivery,
  error: string | null,
  retryInSeconds: number | null,
): Promise<void> {
  const status = error === null ? 'DELIVERED' : retryInSeconds === null ? 'FAILED' : 'PENDING';
  await query(
    db,
    sql`UPDATE webhook_deliveries
        SET status = ${status}, error = ${error}, next_attempt_at = now() + make_interval(secs => ${retryInSeconds})
        WHERE id = ${id} AND attempts = ${attempts}`,
  );
}
