import { randomBytes } from 'node:crypto';
import sql from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { Webhook, type WebhookFormat } from '../../entities/webhook.js';
import { codeOf, InputError, NotFoundError } from '../../errors.js';
import { columnsOf, isUuid, query, type Db } from '../database.js';
import { checkName, UNIQUE_VIOLATION } from './names.js';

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

export async function requireWebhook(db: Db, game: Game, id: string): Promise<Webhook> {
  const webhook = isUuid(id) ? await db.findOneBy(Webhook, { gameId: game.id, id }) : null;
  return webhook ?? noSuchWebhook(game, id);
}

/** Creates a webhook, or changes the one with this id. The caller has validated the URL. */
export async function saveWebhook(
  db: Db,
  game: Game,
  id: string | null,
  { name, format, url = null, rotateSecret }: WebhookDefinition,
): Promise<Webhook> {
  if (id !== null) await requireWebhook(db, game, id);
  else if (url === null) throw new InputError('A new webhook needs a url.');
  checkName('A webhook', name);

  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  const write =
    id === null
      ? sql`INSERT INTO webhooks (game_id, name, format, url, secret) VALUES (${game.id}, ${name}, ${format}, ${url}, ${secret})`
      : sql`UPDATE webhooks
            SET name = ${name}, format = ${format}, url = coalesce(${url}, url), secret = coalesce(${rotateSecret ? secret : null}, secret)
            WHERE id = ${id}`;
  try {
    const [webhook] = await query<Webhook>(db, sql`${write} RETURNING ${columnsOf(db, Webhook, 'webhooks')}`);
    return webhook ?? noSuchWebhook(game, id);
  } catch (cause) {
    if (codeOf(cause) !== UNIQUE_VIOLATION) throw cause;
    throw new InputError(`${game.slug} already has a webhook named ${JSON.stringify(name)}.`, { cause });
  }
}

/** Deletes a webhook with its deliveries, and returns its id. */
export async function deleteWebhook(db: Db, game: Game, id: string): Promise<string> {
  await requireWebhook(db, game, id);
  await db.delete(Webhook, { id });
  return id;
}

function noSuchWebhook(game: Game, id: string | null): never {
  throw new NotFoundError(`${game.slug} has no webhook with the id ${JSON.stringify(id)}.`);
}
