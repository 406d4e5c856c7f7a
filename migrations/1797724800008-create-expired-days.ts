import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What is kept of raw rows that have expired. */
export class CreateExpiredDays1797724800008 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE games ADD keep_events_days integer, ADD first_kept_day date, ADD expired_before timestamptz(3);

      CREATE TABLE expired_days (
        game_id     integer NOT NULL,
        day         date NOT NULL,
        battles     integer NOT NULL,
        in_full_log boolean,
        player_id   text COLLATE "C" NOT NULL,
        entries     jsonb NOT NULL,
        reaches     tstzmultirange NOT NULL,
        payments    jsonb,
        PRIMARY KEY (game_id, player_id, day)
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE expired_days;
      ALTER TABLE games DROP keep_events_days, DROP first_kept_day, DROP expired_before;
    `);
  }
}
