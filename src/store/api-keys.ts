import sql from 'sql-template-tag';
import { ApiKey } from '../entities/api-key.js';
import { columnsOf, isUuid, query, queryOne, type Db } from './database.js';
import { announceChange } from './lookup-cache.js';

/** Lists one game's API keys, or every key if `gameId` is null, oldest first. Revoked keys are included. */
export function listApiKeys(db: Db, gameId: number | null): Promise<ApiKey[]> {
  return db.find(ApiKey, {
    where: gameId === null ? {} : { gameId },
    order: { createdAt: 'ASC', id: 'ASC' },
  });
}

/** Finds the key whose secret has this hash, unless the key has been revoked. */
export async function findLiveApiKey(db: Db, secretHash: string): Promise<ApiKey | undefined> {
  const [key] = await query<ApiKey>(
    db,
    sql`SELECT ${columnsOf(db, ApiKey, 'k')} FROM api_keys k WHERE secret_hash = ${secretHash} AND revoked_at IS NULL`,
  );
  return key;
}

export function insertApiKey(
  db: Db,
  key: Pick<ApiKey, 'gameId' | 'name' | 'secretHash' | 'scopes' | 'rateLimit'>,
): Promise<ApiKey> {
  return queryOne<ApiKey>(
    db,
    sql`INSERT INTO api_keys (game_id, name, secret_hash, scopes, rate_limit)
        VALUES (${key.gameId}, ${key.name}, ${key.secretHash}, ${key.scopes}, ${key.rateLimit})
        RETURNING ${columnsOf(db, ApiKey, 'api_keys')}`,
  );
}

/** Revokes a key and returns it, or undefined if there is none. A `gameId` limits the search to that game's keys. */
export async function markApiKeyRevoked(
  db: Db,
  id: string,
  gameId: number | null,
): Promise<ApiKey | undefined> {
  if (!isUuid(id)) return undefined;
  const [key] = await query<ApiKey>(
    db,
    sql`UPDATE api_keys SET revoked_at = coalesce(revoked_at, now())
        WHERE id = ${id} AND (${gameId}::integer IS NULL OR game_id = ${gameId})
        RETURNING ${columnsOf(db, ApiKey, 'api_keys')}`,
  );
  await announceChange(db);
  return key;
}
