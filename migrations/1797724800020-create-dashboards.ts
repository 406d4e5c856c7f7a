import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What a team saves about a game: charts, dashboards that show them, and notes on days. */
export class CreateDashboards1797724800020 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE charts (
        id         uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        game_id    integer NOT NULL REFERENCES games ON DELETE CASCADE,
        name       text NOT NULL,
        view       text NOT NULL,
        card       text NOT NULL,
        parameters text NOT NULL,
        UNIQUE (game_id, name)
      );

      CREATE TABLE dashboards (
        id         uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        game_id    integer NOT NULL REFERENCES games ON DELETE CASCADE,
        name       text NOT NULL,
        tiles      jsonb NOT NULL,
        parameters text NOT NULL,
        version    integer NOT NULL,
        UNIQUE (game_id, name)
      );

      CREATE TABLE annotations (
        id      uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        game_id integer NOT NULL REFERENCES games ON DELETE CASCADE,
        day     date NOT NULL,
        kind    text NOT NULL,
        text    text NOT NULL
      );
      CREATE INDEX annotations_by_day ON annotations (game_id, day);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE annotations, dashboards, charts');
  }
}
