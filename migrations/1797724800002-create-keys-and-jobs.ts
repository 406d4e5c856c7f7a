import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateKeysAndJobs1797724800002 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE api_keys (
        id          uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        game_id     integer REFERENCES games ON DELETE CASCADE,
        name        text NOT NULL,
        secret_hash text COLLATE "C" NOT NULL UNIQUE,
        scopes      text[] NOT NULL,
        rate_limit  integer,
        created_at  timestamptz(3) NOT NULL DEFAULT now(),
        revoked_at  timestamptz(3)
      );

      CREATE TABLE jobs (
        id           uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        position     bigint GENERATED ALWAYS AS IDENTITY,
        game_id      integer NOT NULL REFERENCES games ON DELETE CASCADE,
        parent_id    uuid REFERENCES jobs ON DELETE CASCADE,
        name         text NOT NULL,
        parameters   jsonb NOT NULL DEFAULT '{}',
        status       text NOT NULL DEFAULT 'QUEUED',
        attempts     integer NOT NULL DEFAULT 0,
        progress     double precision,
        result       jsonb,
        error        text,
        created_at   timestamptz(3) NOT NULL DEFAULT now(),
        started_at   timestamptz(3),
        heartbeat_at timestamptz(3),
        finished_at  timestamptz(3)
      );
      CREATE INDEX jobs_by_game ON jobs (game_id, position);
      CREATE INDEX jobs_by_parent ON jobs (parent_id) WHERE parent_id IS NOT NULL;
      CREATE INDEX jobs_unfinished ON jobs (position) WHERE status IN ('QUEUED', 'RUNNING');
      -- Asking for work that is already waiting joins it, so several servers may all ask on the same tick.
      CREATE UNIQUE INDEX jobs_waiting ON jobs (game_id, name, md5(parameters::text)) WHERE status = 'QUEUED';
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE jobs, api_keys');
  }
}
