import sql from 'sql-template-tag';
import type { AlertRule } from '../../entities/alert-rule.js';
import { Alert } from '../../entities/alert.js';
import type { Game } from '../../entities/game.js';
import { Webhook } from '../../entities/webhook.js';
import { columnsOf, query, type Db } from '../database.js';
import { explainTakenName, noSuchRow, requireRow } from '../saved-rows.js';
import { storableJson } from '../write/copy-text.js';
import { checkRule } from './check-rule.js';
import { checkName } from './names.js';
import { listWebhooks } from './webhooks.js';

export interface AlertDefinition {
  name: string;
  rule: AlertRule;
  webhookIds: string[];
}

export type AlertWithWebhooks = Alert & { webhooks: Webhook[] };

export type AlertState = 'PENDING' | 'OK' | 'FIRING' | 'NO_DATA' | 'ERROR' | 'PAUSED';

export function stateOf({ isPaused, breaches, evaluation }: Alert): AlertState {
  if (isPaused) return 'PAUSED';
  if (!evaluation) return 'PENDING';
  if (evaluation.outcome === 'ERROR') return 'ERROR';
  return breaches.length > 0 ? 'FIRING' : evaluation.outcome === 'NO_DATA' ? 'NO_DATA' : 'OK';
}

export async function listAlerts(db: Db, game: Game): Promise<AlertWithWebhooks[]> {
  const alerts = await db.find(Alert, { where: { gameId: game.id }, order: { name: 'ASC' } });
  const webhooks = await listWebhooks(db, game.id);
  return alerts.map((alert) => withWebhooks(alert, webhooks));
}

/**
 * Creates an alert, or redefines the one with this id. A changed rule is evaluated afresh. The alert's breaches are kept,
 * so that an edit neither repeats a notification nor loses a recovery.
 */
export async function saveAlert(
  db: Db,
  game: Game,
  id: string | null,
  { name, rule, webhookIds }: AlertDefinition,
): Promise<AlertWithWebhooks> {
  if (id !== null) await requireRow(db, Alert, game, id);
  checkName('An alert', name);
  const stored = storableJson(await checkRule(db, game, rule));
  const webhooks = new Set<string>();
  for (const webhookId of new Set(webhookIds))
    webhooks.add((await requireRow(db, Webhook, game, webhookId)).id);

  const write =
    id === null
      ? sql`INSERT INTO alerts (game_id, name, rule, webhook_ids) VALUES (${game.id}, ${name}, ${stored}, ${[...webhooks]})`
      : sql`UPDATE alerts
            SET name = ${name}, rule = ${stored}, webhook_ids = ${[...webhooks]}, revision = revision + 1, next_check_at = now(),
                evaluation = CASE WHEN rule = ${stored} THEN evaluation END,
                evaluated_at = CASE WHEN rule = ${stored} THEN evaluated_at END
            WHERE id = ${id}`;
  const [alert] = await query<Alert>(db, sql`${write} RETURNING ${columnsOf(db, Alert, 'alerts')}`).catch(
    explainTakenName(game, 'an alert', name),
  );
  return withWebhooks(alert ?? noSuchRow(Alert, id), await listWebhooks(db, game.id));
}

export async function pauseAlert(
  db: Db,
  game: Game,
  id: string,
  isPaused: boolean,
): Promise<AlertWithWebhooks> {
  await requireRow(db, Alert, game, id);
  await query(
    db,
    sql`UPDATE alerts SET is_paused = ${isPaused}, revision = revision + 1, next_check_at = now() WHERE id = ${id}`,
  );
  return withWebhooks(await requireRow(db, Alert, game, id), await listWebhooks(db, game.id));
}

function withWebhooks(alert: Alert, webhooks: Webhook[]): AlertWithWebhooks {
  return Object.assign(alert, { webhooks: webhooks.filter(({ id }) => alert.webhookIds.includes(id)) });
}
