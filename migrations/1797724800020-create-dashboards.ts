import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateDashboards1797724800020 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('SELECT');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('SELECT');
  }
}
