import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateUploads1797724800022 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('SELECT');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('SELECT');
  }
}
