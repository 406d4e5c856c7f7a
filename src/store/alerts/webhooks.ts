import { randomBytes } from 'node:crypto';
import sql from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { Webhook, type WebhookFormat } from '../../entities/webhook.js';
import { InputError } from '../../errors.js';
import { columnsOf, query, type Db } from '../database.js';
import { explainTakenName, noSuchRow, requireRow } from '../saved-rows.js';
import { checkName } from './names.js';

export interface WebhookDefinition {
  name: string;
  format: WebhookFormat;
  /** Needed for a new webhook. Without it, an existing one keeps its URL. */
  url?: string | null;
  rotateSecret: boolean;
}

export function listWebhooks(db: Db, gameId: number): Promise<Webhook[]> {
  return db.find(Webhook, { where: { gameId }, order: { name: 'ASC' } });
}

/** Creates a webhook, or changes the one with this id. The caller has validated the URL. */
export async function saveWebhook(
  db: Db,
  game: Game,
  id: string | null,
  { name, format, url = null, rotateSecret }: WebhookDefinition,
): Promise<Webhook> {
  if (id !== null) await requireRow(db, Webhook, game, id);
  else if (url === null) throw new InputError('A new webhook needs a url.');
  checkName('A webhook', name);

  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  const write =
    id === null
      ? sql`INSERT INTO webhooks (game_id, name, format, url, secret) VALUES (${game.id}, ${name}, ${format}, ${url}, ${secret})`
      : sql`UPDATE webhooks
            SET name = ${name}, format = ${format}, url = coalesce(${url}, url), secret = coalesce(${rotateSecret ? secret : null}, secret)
            WHERE id = ${id}`;
  const [webhook] = await query<Webhook>(
    db,
    sql`${write} RETURNING ${columnsOf(db, Webhook, 'webhooks')}`,
  ).catch(explainTakenName(game, 'a webhook', name));
  return webhook ?? noSuchRow(Webhook, id);
}
