import { hash } from 'node:crypto';
import { promisify } from 'node:util';
import { Deserializer, Serializer } from 'node:v8';
import * as zlib from 'node:zlib';
import sql from 'sql-template-tag';
import { query, queryOne, type Db } from '../database.js';

/*
 * A server keeps data about a game's players in memory, in caches. A cache is made of numbered blocks, each for one group of
 * players, which a `BlockSource` (in `blocks.ts`) builds. Building a cache reads every player summary, so its blocks are
 * saved in `saved_blocks`, compressed, for the next server that starts.
 *
 * That table's `copy` column is the cache's key. Its `version` is the game's `game_summaries.version` when the block was
 * saved, which rises whenever the game's player summaries change.
 */

/** Raise this when the blocks of a `BlockSource` change their shape or meaning. Blocks saved earlier are then not found. */
const FORMAT = 1;
/** How long a saved block is kept. Caches for filters that nobody uses any more would otherwise pile up. */
const KEPT_FOR = sql`interval '7 days'`;
const BLOCKS_PER_READ = 8;
/** Most blocks fit in one chunk of this size, and so take one trip to Node's thread pool. */
const ZLIB_OPTIONS = { level: 1, chunkSize: 1 << 19 };

const [deflate, inflate] = [promisify(zlib.deflate), promisify(zlib.inflate)];

/** Identifies one cache of one game in `saved_blocks`. */
export interface CacheId {
  gameId: number;
  key: string;
}

/** Returns the id under which a game's cache is saved. `sourceKey` says what it holds, such as one filter's matches. */
export function cacheIdOf(gameId: number, sourceKey: string): CacheId {
  // The key includes V8's major version, since an older V8 can't read what a newer one has serialised.
  return { gameId, key: hash('sha256', `${FORMAT} ${parseInt(process.versions.v8)} ${gameId} ${sourceKey}`) };
}

/** Returns how many blocks of a cache are saved, with their lowest version and greatest age. Null if none is saved. */
export async function findSavedCache(
  db: Db,
  { gameId, key }: CacheId,
): Promise<{ version: number; ageMs: number; blocks: number } | null> {
  const saved = await queryOne<{ version: number; ageMs: number; blocks: number }>(
    db,
    sql`SELECT min(version) AS version, 1000 * date_part('epoch', now() - min(saved_at)) AS "ageMs", count(*) AS blocks
        FROM saved_blocks WHERE game_id = ${gameId} AND copy = ${key}`,
  );
  return saved.blocks > 0 ? saved : null;
}

/** Passes a cache's saved blocks to `onBlock`, in order, until it returns false. */
export async function readSavedBlocks(
  db: Db,
  { gameId, key }: CacheId,
  onBlock: (blockNumber: number, block: unknown) => boolean,
): Promise<void> {
  const readAfter = (number: number): Promise<{ number: number; content: Buffer }[]> =>
    query(
      db,
      sql`SELECT number, content FROM saved_blocks
          WHERE game_id = ${gameId} AND copy = ${key} AND number > ${number} ORDER BY number LIMIT ${BLOCKS_PER_READ}`,
    );
  for (let rows = await readAfter(-1); rows.length > 0;) {
    const [next, ...contents] = await Promise.all([
      readAfter(rows.at(-1)!.number),
      ...rows.map(({ content }) => inflate(content, ZLIB_OPTIONS)),
    ]);
    if (!rows.every(({ number }, row) => onBlock(number, deserialize(contents[row]!)))) return;
    rows = next;
  }
}

/**
 * Saves blocks that are up to date at `version`, and returns whether it saved them all. It stops once the game's row of
 * `game_summaries` has changed or is locked, so an erased player's data can't be saved again. After a complete save it deletes
 * the cache's blocks of earlier versions, and any of the game's blocks that are older than `KEPT_FOR`.
 */
export async function saveBlocks(
  pool: Db,
  { gameId, key }: CacheId,
  version: number,
  blocks: Iterable<[blockNumber: number, block: unknown]>,
): Promise<boolean> {
  for (const [number, block] of blocks) {
    const content = await deflate(serialize(block), ZLIB_OPTIONS);
    const saved = await query(
      pool,
      sql`INSERT INTO saved_blocks (game_id, copy, number, version, content)
          SELECT game_id, ${key}, ${number}, version, ${content} FROM game_summaries
          WHERE game_id = ${gameId} AND version = ${version} FOR SHARE SKIP LOCKED
          ON CONFLICT (game_id, copy, number) DO UPDATE
          SET version = excluded.version, saved_at = excluded.saved_at, content = excluded.content
          RETURNING number`,
    );
    if (saved.length === 0) return false;
  }
  await query(
    pool,
    sql`DELETE FROM saved_blocks WHERE ctid = ANY(ARRAY(
          SELECT ctid FROM saved_blocks
          WHERE game_id = ${gameId} AND (copy = ${key} AND version < ${version} OR saved_at < now() - ${KEPT_FOR})
          FOR UPDATE SKIP LOCKED
        ))`,
  );
  return true;
}

/** Deletes a game's saved blocks. The transaction must raise the game's version, which stops a save in progress. */
export async function discardSavedBlocks(db: Db, gameId: number): Promise<void> {
  await query(db, sql`DELETE FROM saved_blocks WHERE game_id = ${gameId}`);
}

/**
 * Serialises a block with V8's plain `Serializer`. With `v8.serialize`, typed arrays would come back as views, which keep
 * alive the larger buffer that they came in.
 */
function serialize(block: unknown): Buffer {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(block);
  return serializer.releaseBuffer();
}

function deserialize(bytes: Buffer): unknown {
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}
