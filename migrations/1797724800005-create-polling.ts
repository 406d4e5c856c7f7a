import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What is polled from Supercell's APIs, and where battles may have been missed. */
export class CreatePolling1797724800005 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE poll_targets (
        game_id   integer NOT NULL REFERENCES games ON DELETE CASCADE,
        kind      text COLLATE "C" NOT NULL,
        key       text COLLATE "C" NOT NULL,
        due_at    timestamptz(3),
        polled_at timestamptz(3),
        cursor    text,
        failures  integer NOT NULL DEFAULT 0,
        error     text,
        PRIMARY KEY (game_id, kind, key)
      );
      CREATE INDEX poll_targets_due ON poll_targets (game_id, due_at);

      CREATE TABLE poll_gaps (
        game_id   integer NOT NULL REFERENCES games ON DELETE CASCADE,
        player_id text COLLATE "C" NOT NULL,
        starts_at timestamptz(3) NOT NULL,
        ends_at   timestamptz(3) NOT NULL,
        PRIMARY KEY (game_id, player_id, ends_at)
      );
      CREATE INDEX poll_gaps_by_time ON poll_gaps (game_id, ends_at, player_id);
      CREATE INDEX poll_gaps_long ON poll_gaps (game_id) WHERE ends_at - starts_at > interval '24 hours';
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE poll_gaps, poll_targets');
  }
}
