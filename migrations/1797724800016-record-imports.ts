import type { MigrationInterface, QueryRunner } from 'typeorm';

/**
 * Records each import, and marks the rows that it adds. The new columns have no default, so adding them rewrites no table,
 * and no index, which every write would pay for: an undo finds its rows by their times.
 */
export class RecordImports1797724800016 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE imports (
        id          integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        game_id     integer NOT NULL REFERENCES games ON DELETE CASCADE,
        kind        text NOT NULL,
        status      text NOT NULL,
        paths       text[] NOT NULL,
        options     jsonb NOT NULL,
        files       jsonb NOT NULL,
        counts      jsonb NOT NULL,
        warnings    text[] NOT NULL,
        errors      text[] NOT NULL,
        effects     jsonb NOT NULL DEFAULT '{}',
        earliest    timestamptz(3),
        latest      timestamptz(3),
        started_at  timestamptz(3) NOT NULL DEFAULT now(),
        finished_at timestamptz(3),
        undone_at   timestamptz(3)
      );
      CREATE INDEX imports_by_game ON imports (game_id, id);
    `);
    for (const table of ['events', 'battles', 'exposures'])
      await runner.query(`ALTER TABLE ${table} ADD import_id integer`);
    await runner.query('ALTER TABLE players ADD import_ids integer[]');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE players DROP import_ids');
    for (const table of ['events', 'battles', 'exposures'])
      await runner.query(`ALTER TABLE ${table} DROP import_id`);
    await runner.query('DROP TABLE imports');
  }
}
