import { DuckDBInstance } from '@duckdb/node-api';

/** Runs statements in a new DuckDB, and returns the last one's rows; a 64-bit integer comes as text. */
export async function duck(statements) {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  try {
    await connection.run(`SET TimeZone = 'UTC'`);
    const rows = (await connection.runAndReadAll(statements)).getRowsJson();
    return JSON.parse(JSON.stringify(rows));
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
