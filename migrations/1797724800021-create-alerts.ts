import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateAlerts1797724800021 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('SELECT');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('SELECT');
  }
}
