import { hash } from 'node:crypto';
import { promisify } from 'node:util';
import { Deserializer, Serializer } from 'node:v8';
import * as zlib from 'node:zlib';
import sql from 'sql-template-tag';
import { query, queryOne, type Db } from '../database.js';

/** Raise it when a source's blocks change their shape or meaning. What was saved before is then not found. */
const FORMAT = 1;
/** Copies of filters that nobody uses any more would otherwise pile up. */
const KEPT_FOR = sql`interval '7 days'`;
const BLOCKS_PER_READ = 8;
/** Most blocks fit one chunk, and so take one trip to the thread pool. */
const ZLIB = { level: 1, chunkSize: 1 << 19 };

const [deflate, inflate] = [promisify(zlib.deflate), promisify(zlib.inflate)];

export interface CopyName {
  gameId: number;
  key: string;
}

export function copyName(gameId: number, sourceKey: string): CopyName {
  // An older V8 can't read what a newer one has serialized.
  return { gameId, key: hash('sha256', `${FORMAT} ${parseInt(process.versions.v8)} ${gameId} ${sourceKey}`) };
}

/** The version and the age of a copy's oldest saved block, or null if it has none. */
export async function findSavedCopy(
  db: Db,
  { gameId, key }: CopyName,
): Promise<{ version: number; ageMs: number; blocks: number } | null> {
  const saved = await queryOne<{ version: number; ageMs: number; blocks: number }>(
    db,
    sql`SELECT min(version) AS version, 1000 * date_part('epoch', now() - min(saved_at)) AS "ageMs", count(*) AS blocks
        FROM saved_blocks WHERE game_id = ${gameId} AND copy = ${key}`,
  );
  return saved.blocks > 0 ? saved : null;
}

/** Hands over a copy's saved blocks, in order, until `take` returns false. */
export async function readSavedBlocks(
  db: Db,
  { gameId, key }: CopyName,
  take: (number: number, block: unknown) => boolean,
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
      ...rows.map(({ content }) => inflate(content, ZLIB)),
    ]);
    if (!rows.every(({ number }, row) => take(number, deserialize(contents[row]!)))) return;
    rows = next;
  }
}

/**
 * Saves blocks that are right as of a version, for as long as that is the game's version, and returns whether it saved all.
 * So nothing from before an erasure can be saved after it.
 */
export async function saveBlocks(
  pool: Db,
  { gameId, key }: CopyName,
  version: number,
  blocks: Iterable<[number: number, block: unknown]>,
): Promise<boolean> {
  for (const [number, block] of blocks) {
    const content = await deflate(serialize(block), ZLIB);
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

/** Call it in a transaction that has raised the game's version. */
export async function discardSavedBlocks(db: Db, gameId: number): Promise<void> {
  await query(db, sql`DELETE FROM saved_blocks WHERE game_id = ${gameId}`);
}

/** With `v8.serialize`, arrays would come back as views, which keep alive the larger buffer that they came in. */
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
