import sql, { raw } from 'sql-template-tag';
import { InputError } from '../errors.js';
import { query, queryOne, type Db } from './database.js';

/** The tables that Citus shards over its workers, each with its distribution column. The rest stay on the coordinator. */
export const DISTRIBUTED_TABLES: Readonly<Record<string, string>> = {
  players: 'player_id',
  events: 'player_id',
  battles: 'player_id',
  expired_days: 'player_id',
  exposures: 'player_id',
  trait_times: 'player_id',
  player_changes: 'player_id',
  player_summaries: 'player_id',
  feature_values: 'player_id',
  segment_labels: 'player_id',
  scores: 'player_id',
  clans: 'tag',
};

/** Whether the database is a Citus cluster in which Comeback's tables have been distributed. */
export async function isDistributed(db: Db): Promise<boolean> {
  return (await hasCitus(db)) && (await distributedTables(db)).length > 0;
}

/**
 * Distributes the large tables that are not yet distributed, with their rows, over the Citus workers, and returns their
 * names. `db` must be a transaction.
 */
export async function distribute(db: Db): Promise<string[]> {
  await requireWorkers(db);
  const distributed = await distributedTables(db);
  const remaining = Object.entries(DISTRIBUTED_TABLES).filter(([table]) => !distributed.includes(table));
  for (const [table, column] of remaining) {
    const colocateWith = table === 'players' || column !== 'player_id' ? 'none' : 'players';
    await query(
      db,
      sql`SELECT create_distributed_table(${table}, ${column}, colocate_with => ${colocateWith})`,
    );
    // Citus copies the rows, and would leave the originals on the coordinator's disk.
    await query(db, sql`SELECT truncate_local_data_after_distributing_table(${table})`);
    await query(db, raw(`ANALYZE ${table}`));
  }
  // On Citus a pending rollup change can't list rows, and must have its whole day rolled up again. See `markRollups`.
  await query(
    db,
    sql`UPDATE rollup_changes SET player_ids = NULL, event_ids = NULL WHERE event_ids IS NOT NULL`,
  );
  return remaining.map(([table]) => table);
}

async function hasCitus(db: Db): Promise<boolean> {
  return (await query(db, sql`SELECT FROM pg_extension WHERE extname = 'citus'`)).length > 0;
}

async function distributedTables(db: Db): Promise<string[]> {
  const statement = sql`SELECT ARRAY(SELECT logicalrelid::text FROM pg_dist_partition) AS tables`;
  const { tables } = await queryOne<{ tables: string[] }>(db, statement);
  return tables.filter((table) => Object.hasOwn(DISTRIBUTED_TABLES, table));
}

async function requireWorkers(db: Db): Promise<void> {
  if (!(await hasCitus(db)))
    throw new InputError(
      'Only a Citus database can be distributed. Point DATABASE_URL at its coordinator, and run CREATE EXTENSION citus there.',
    );
  if ((await query(db, sql`SELECT FROM citus_get_active_worker_nodes()`)).length === 0)
    throw new InputError(
      "The Citus cluster has no workers. Add each with SELECT citus_add_node('host', port).",
    );
}
