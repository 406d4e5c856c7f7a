import sql from 'sql-template-tag';
import { Alert, AlertNotification } from '../../entities/alert.js';
import type { Game } from '../../entities/game.js';
import { WebhookDelivery } from '../../entities/webhook.js';
import { columnsOf, query, type Db } from '../database.js';
import { pager, type Order, type Page, type PageRequest } from '../paging.js';
import { requireRow } from '../saved-rows.js';

const NEWEST_FIRST: Order<AlertNotification> = {
  direction: 'DESC',
  keys: [{ column: 'n.position', type: 'bigint', of: (notification) => notification.position }],
};

type NamedDelivery = WebhookDelivery & { webhookName: string };
export type HistoryEntry = AlertNotification & { deliveries: NamedDelivery[] };

/** Pages a game's notifications, or those of one alert, each with its deliveries. */
export async function pageAlertHistory(
  db: Db,
  game: Game,
  request: PageRequest & { alertId?: string | null },
): Promise<Page<HistoryEntry>> {
  const alert = request.alertId == null ? null : await requireRow(db, Alert, game, request.alertId);
  const paging = pager(NEWEST_FIRST, request);
  const { nodes, pageInfo } = paging.toPage(
    await query<AlertNotification>(
      db,
      sql`SELECT ${columnsOf(db, AlertNotification, 'n')} FROM alert_notifications n
          WHERE ${alert ? sql`alert_id = ${alert.id}` : sql`game_id = ${game.id}`} AND ${paging.after} ${paging.orderAndLimit}`,
    ),
  );
  const deliveries = await query<NamedDelivery>(
    db,
    sql`SELECT ${columnsOf(db, WebhookDelivery, 'd')}, w.name AS "webhookName"
        FROM webhook_deliveries d JOIN webhooks w ON w.id = d.webhook_id
        WHERE notification_id = ANY(${nodes.map(({ id }) => id)}) ORDER BY w.name`,
  );
  return {
    pageInfo,
    nodes: nodes.map((node) =>
      Object.assign(node, {
        deliveries: deliveries.filter(({ notificationId }) => notificationId === node.id),
      }),
    ),
  };
}
