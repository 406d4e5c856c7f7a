import sql, { raw, type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { Import, type ImportedFile, type ImportEffects } from '../../entities/import.js';
import { NotFoundError } from '../../errors.js';
import { columnsOf, query, queryOne, type Db } from '../database.js';
import { gameById } from '../games.js';
import { idPattern } from '../identities/id-pattern.js';
import { whileLocked } from '../locks.js';
import { pager, type Order, type Page, type PageRequest } from '../paging.js';
import { storableJson } from '../write/copy-text.js';

const NEWEST_FIRST: Order<Import> = {
  direction: 'DESC',
  keys: [{ column: 'i.id', type: 'bigint', of: ({ id }) => id }],
};

/** What is known about an import once its files have been read, before anything is stored. */
export type NewImport = Omit<
  Import,
  'id' | 'status' | 'effects' | 'startedAt' | 'finishedAt' | 'undoneAt' | 'uploadId'
> &
  Partial<Pick<Import, 'uploadId'>>;

/** Runs `work`, which may commit many times, while none of the game's days can expire and no import can be undone. */
export function whileImporting<Result>(
  db: Db,
  gameId: number,
  work: (game: Game) => Promise<Result>,
): Promise<Result> {
  return whileLocked(db, ['importing', gameId, 'shared'], new AbortController().signal, async () =>
    work(await gameById(db, gameId)),
  );
}

/**
 * Releases a connection's session locks. `whileImporting` can't do that in a transaction that has failed, and a server's
 * connection lives on.
 */
export async function releaseImportLocks(connection: Db): Promise<void> {
  await query(connection, sql`SELECT pg_advisory_unlock_all()`);
}

/**
 * Records an import that is about to store its rows. If the same command was killed before, this carries on that record, so
 * that one undo takes out the rows of both runs.
 */
export async function beginImport(
  db: Db,
  given: NewImport,
  { dryRun }: { dryRun?: boolean } = {},
): Promise<Import> {
  const values = sql`
    jsonb_to_record(${storableJson(given)}) AS given (
      "gameId" integer, kind text, paths text[], options jsonb, files jsonb, counts jsonb, warnings text[], errors text[],
      earliest timestamptz, latest timestamptz, "uploadId" uuid
    )`;
  const [resumed] = await query<Import>(
    db,
    sql`UPDATE imports i
        SET (files, counts, warnings, errors) = (given.files, given.counts, given.warnings, given.errors),
            earliest = least(i.earliest, given.earliest), latest = greatest(i.latest, given.latest)
        FROM ${values}
        WHERE (i.game_id, i.status, i.kind, i.paths, i.options) = (given."gameId", 'UNFINISHED', given.kind, given.paths, given.options)
          AND i.upload_id IS NOT DISTINCT FROM given."uploadId"
        RETURNING ${columnsOf(db, Import, 'i')}`,
  );
  // A rollback doesn't give a number back to its sequence. So a dry run takes one above all others, that is its connection's own.
  const id = dryRun
    ? sql`2147483647 - pg_backend_pid()`
    : sql`nextval(pg_get_serial_sequence('imports', 'id'))`;
  return (
    resumed ??
    queryOne(
      db,
      sql`INSERT INTO imports AS i (game_id, kind, paths, options, files, counts, warnings, errors, earliest, latest, upload_id, status, id)
          OVERRIDING SYSTEM VALUE SELECT *, 'UNFINISHED', ${id} FROM ${values} RETURNING ${columnsOf(db, Import, 'i')}`,
    )
  );
}

/** Adds to the list of what an import has changed for good. */
export async function recordEffects(db: Db, id: number, effects: ImportEffects): Promise<void> {
  await query(db, sql`UPDATE imports SET effects = effects || ${storableJson(effects)} WHERE id = ${id}`);
}

export async function finishImport(
  db: Db,
  id: number,
  { counts, warnings }: Pick<Import, 'counts' | 'warnings'>,
): Promise<void> {
  await query(
    db,
    sql`UPDATE imports
        SET status = 'FINISHED', finished_at = clock_timestamp(), counts = ${JSON.stringify(counts)},
            warnings = ARRAY(SELECT jsonb_array_elements_text(${storableJson(warnings)}))
        WHERE id = ${id}`,
  );
}

export async function requireImport(db: Db, id: number): Promise<Import> {
  const found = await db.findOneBy(Import, { id });
  if (!found) throw new NotFoundError(`There is no import ${id}. comeback import --list shows them all.`);
  return found;
}

export async function requireImportOf(db: Db, game: Game, id: number): Promise<Import> {
  const found = await db.findOneBy(Import, { id, gameId: game.id });
  if (!found) throw new NotFoundError(`${game.slug} has no import ${id}.`);
  return found;
}

/** Finds an import that has stored all of an upload with these options, and has not been undone. */
export async function findFinishedImport(
  db: Db,
  { uploadId, kind, options }: Pick<Import, 'uploadId' | 'kind' | 'options'>,
): Promise<Import | undefined> {
  const [found] = await query<Import>(
    db,
    sql`SELECT ${columnsOf(db, Import, 'i')} FROM imports i
        WHERE upload_id = ${uploadId} AND kind = ${kind} AND options = ${storableJson(options)} AND status = 'FINISHED'
          AND counts -> 'read' <> counts -> 'rejected'`,
  );
  return found;
}

/** Lists a game's imports, or those of every game, oldest first. */
export function listImports(db: Db, gameId?: number): Promise<Import[]> {
  return db.find(Import, { where: gameId === undefined ? {} : { gameId }, order: { id: 'ASC' } });
}

export async function pageImports(db: Db, gameId: number, request: PageRequest): Promise<Page<Import>> {
  const paging = pager(NEWEST_FIRST, request);
  const rows = await query<Import>(
    db,
    sql`SELECT ${columnsOf(db, Import, 'i')} FROM imports i WHERE game_id = ${gameId} AND ${paging.after} ${paging.orderAndLimit}`,
  );
  return paging.toPage(rows);
}

export function countImports(db: Db, gameId: number): Promise<number> {
  return db.countBy(Import, { gameId });
}

/** Tests whether an import of events may still have rows stored. */
const HAS_EVENTS = sql`kind = 'events' AND status <> 'UNDONE' AND (status <> 'FINISHED' OR (counts -> 'stored')::bigint > 0)`;

/** Lists the game's imports that read files in a vendor's format, and whose events are within a day of a span of time. */
export async function findImportsIn(
  db: Db,
  gameId: number,
  format: string,
  { earliest, latest }: Record<'earliest' | 'latest', Date>,
): Promise<number[]> {
  const rows = await query<{ id: number }>(
    db,
    sql`SELECT id FROM imports
        WHERE game_id = ${gameId} AND ${HAS_EVENTS} AND files @> ${JSON.stringify([{ format }])}
          AND earliest - interval '1 day' <= ${latest} AND latest + interval '1 day' >= ${earliest}
        ORDER BY id`,
  );
  return rows.map(({ id }) => id);
}

/** Finds the files with these fingerprints in the game's imports of events whose rows may still be stored, oldest first. */
export function findImportedFiles(
  db: Db,
  gameId: number,
  fingerprints: string[],
): Promise<{ importId: number; file: ImportedFile }[]> {
  return query(
    db,
    sql`SELECT id AS "importId", file FROM imports, jsonb_array_elements(files) file
        WHERE game_id = ${gameId} AND ${HAS_EVENTS} AND file ->> 'fingerprint' IN (SELECT unnest(${fingerprints}::text[]))
        ORDER BY id`,
  );
}

/**
 * Blanks erased players' ids in the records of a game's imports, where a file's name, an option or a message has one. An import's
 * job keeps its options and its error too, and an alert on failed jobs quotes that error.
 */
export async function eraseFromImports(db: Db, gameId: number, playerIds: string[]): Promise<void> {
  for (const id of playerIds) {
    const pattern = idPattern(id);
    const blank = (text: Sql): Sql => sql`regexp_replace(${text}, ${pattern}, '\\1[erased]\\3', 'g')`;
    const blankEach = (texts: Sql): Sql => sql`ARRAY(SELECT ${blank(sql`text`)} FROM unnest(${texts}) text)`;
    await query(
      db,
      sql`UPDATE imports
          SET paths = ${blankEach(sql`paths`)}, warnings = ${blankEach(sql`warnings`)}, errors = ${blankEach(sql`errors`)},
              options = CASE WHEN options ->> 'player' ~ ${pattern} THEN options || '{"player": "[erased]"}' ELSE options END,
              files = to_jsonb(ARRAY(SELECT file || jsonb_build_object('name', ${blank(sql`file ->> 'name'`)}) FROM jsonb_array_elements(files) file))
          WHERE game_id = ${gameId} AND concat_ws(' ', array_to_string(paths || warnings || errors, ' '), options, files) ~ ${pattern}`,
    );
    await query(
      db,
      sql`UPDATE jobs
          SET error = ${blank(sql`error`)},
              parameters = CASE WHEN parameters #>> '{options,player}' ~ ${pattern} THEN parameters #- '{options,player}' ELSE parameters END
          WHERE game_id = ${gameId} AND name = 'import' AND finished_at IS NOT NULL AND concat_ws(' ', error, parameters) ~ ${pattern}`,
    );
    const summary = sql`evaluation ->> 'summary'`;
    for (const table of ['alerts', 'alert_notifications'])
      await query(
        db,
        sql`UPDATE ${raw(table)} SET evaluation = evaluation || jsonb_build_object('summary', ${blank(summary)})
            WHERE game_id = ${gameId} AND ${summary} LIKE '%The import job failed:%' AND ${summary} ~ ${pattern}`,
      );
  }
}
