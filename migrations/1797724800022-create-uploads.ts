import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Keeps uploaded files in Postgres, where whichever process runs their import can read them. */
export class CreateUploads1797724800022 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE uploads (
        id             uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        game_id        integer NOT NULL REFERENCES games ON DELETE CASCADE,
        name           text NOT NULL,
        bytes          integer NOT NULL,
        received_bytes integer NOT NULL DEFAULT 0,
        expires_at     timestamptz(3) NOT NULL
      );

      CREATE TABLE upload_chunks (
        upload_id uuid NOT NULL REFERENCES uploads ON DELETE CASCADE,
        position  integer NOT NULL,
        content   bytea NOT NULL,
        PRIMARY KEY (upload_id, position)
      );
    `);
    // A chunk is short-lived, and often compressed already, so Postgres need not spend time compressing it.
    await runner.query('ALTER TABLE upload_chunks ALTER content SET STORAGE EXTERNAL');
    await runner.query('ALTER TABLE imports ADD upload_id uuid');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE imports DROP upload_id');
    await runner.query('DROP TABLE upload_chunks, uploads');
  }
}
