import sql from 'sql-template-tag';
import { Upload } from '../../entities/upload.js';
import { InputError, LimitError, NotFoundError } from '../../errors.js';
import { columnsOf, isUuid, query, queryOne, type Db } from '../database.js';

export const MAX_UPLOAD_BYTES = 2 ** 30;
/** An upload is deleted this long after it was created, or last sent to be imported. */
export const UPLOAD_HOURS = 6;
/** The tables of uploads. They hold raw player data that no erasure can search, so backups leave them out. */
export const UPLOAD_TABLES = ['uploads', 'upload_chunks'];

/** A chunk is stored once it has this many bytes. */
const CHUNK_BYTES = 1 << 20;
const EXPIRY = sql`now() + make_interval(hours => ${UPLOAD_HOURS})`;

/** Starts an upload that has none of its bytes yet. */
export function createUpload(db: Db, gameId: number, name: string, bytes: number): Promise<Upload> {
  if (!/^[^\p{Cc}\p{Cs}]{1,255}$/u.test(name) || name.trim() === '')
    throw new InputError("A file's name takes 1 to 255 characters, and no control characters.");
  if (bytes < 1) throw new InputError(`${name} is empty.`);
  if (bytes > MAX_UPLOAD_BYTES)
    throw new LimitError(
      `An upload may have 1 GB (${MAX_UPLOAD_BYTES} bytes), but ${name} has ${bytes} bytes. Compress it, split it, or load it with comeback import.`,
    );
  return queryOne(
    db,
    sql`INSERT INTO uploads AS u (game_id, name, bytes, expires_at) VALUES (${gameId}, ${name}, ${bytes}, ${EXPIRY})
        RETURNING ${columnsOf(db, Upload, 'u')}`,
  );
}

/** Finds an upload that has not expired, in one game, or in any if `gameId` is null. */
export async function findUpload(db: Db, gameId: number | null, id: string): Promise<Upload | null> {
  if (!isUuid(id)) return null;
  const [upload] = await query<Upload>(
    db,
    sql`SELECT ${columnsOf(db, Upload, 'u')} FROM uploads u
        WHERE id = ${id} AND game_id = coalesce(${gameId}, game_id) AND expires_at > now()`,
  );
  return upload ?? null;
}

export async function requireUpload(db: Db, gameId: number | null, id: string): Promise<Upload> {
  return (await findUpload(db, gameId, id)) ?? noSuchUpload();
}

/** Like `requireUpload`, but also throws unless the whole file has arrived. */
export async function requireCompleteUpload(db: Db, gameId: number | null, id: string): Promise<Upload> {
  const upload = await requireUpload(db, gameId, id);
  const { name, bytes, receivedBytes } = upload;
  if (receivedBytes < bytes)
    throw new InputError(
      `Only ${receivedBytes} of the ${bytes} bytes of ${name} have arrived. Send the rest.`,
    );
  return upload;
}

function noSuchUpload(): never {
  throw new NotFoundError(
    `There is no such upload. One is deleted once it is imported, or after ${UPLOAD_HOURS} hours. Upload the file again.`,
  );
}

/**
 * Stores a stream as an upload's bytes from `offset` on, a chunk at a time, and returns how many the upload then has. Bytes
 * that it already has are left as they are, so a request that was cut off can be sent again.
 */
export async function writeUpload(
  db: Db,
  { id, name, bytes, receivedBytes }: Upload,
  offset: number,
  stream: AsyncIterable<Buffer>,
): Promise<number> {
  if (offset > receivedBytes)
    throw new InputError(`The upload has ${receivedBytes} bytes, so the offset ${offset} would leave a gap.`);
  let [stored, end, received] = [offset, offset, receivedBytes];
  const pieces: Buffer[] = [];
  async function flush(): Promise<void> {
    if (end > received) received = await appendChunk(db, id, stored, Buffer.concat(pieces));
    [stored, pieces.length] = [end, 0];
  }
  for await (const piece of stream) {
    end += piece.length;
    if (end > bytes) {
      // What has arrived can't be the file that was announced, so it must not be imported as that.
      await deleteUpload(db, id);
      throw new InputError(
        `${name} was said to have ${bytes} bytes, but more were sent. Start a new upload.`,
      );
    }
    pieces.push(piece);
    if (end - stored >= CHUNK_BYTES) await flush();
  }
  await flush();
  return received;
}

/** Stores the part of `content` that an upload lacks, and returns how many bytes the upload then has. */
async function appendChunk(db: Db, id: string, position: number, content: Buffer): Promise<number> {
  const end = position + content.length;
  const [upload] = await query<{ received: number }>(
    db,
    sql`WITH locked AS (SELECT id, received_bytes AS had FROM uploads WHERE id = ${id} FOR NO KEY UPDATE),
        added AS (
          INSERT INTO upload_chunks (upload_id, position, content)
          SELECT id, had, substr(${content}::bytea, had - ${position} + 1) FROM locked WHERE had < ${end}
        )
        UPDATE uploads SET received_bytes = greatest(had, ${end}) FROM locked WHERE uploads.id = locked.id
        RETURNING received_bytes AS received`,
  );
  return upload?.received ?? noSuchUpload();
}

/** Returns an upload's chunk that begins at `position`, which is 0 or the end of another chunk. */
export async function readChunk(db: Db, id: string, position: number): Promise<Buffer> {
  const [chunk] = await query<{ content: Buffer }>(
    db,
    sql`SELECT content FROM upload_chunks WHERE upload_id = ${id} AND position = ${position}`,
  );
  return chunk?.content ?? noSuchUpload();
}

/** Restarts an upload's time to expiry, so that it outlasts its wait in the job queue. */
export async function renewUpload(db: Db, id: string): Promise<void> {
  await query(db, sql`UPDATE uploads SET expires_at = ${EXPIRY} WHERE id = ${id}`);
}

export async function deleteUpload(db: Db, id: string): Promise<void> {
  await query(db, sql`DELETE FROM uploads WHERE id = ${id}`);
}

export async function deleteExpiredUploads(db: Db): Promise<void> {
  await query(db, sql`DELETE FROM uploads WHERE expires_at <= now()`);
}
