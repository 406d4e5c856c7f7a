import type { MigrationInterface, QueryRunner } from 'typeorm';

export class FilterCohortsByBehaviour1797724800013 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE cohorts ADD filter jsonb');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE cohorts DROP filter');
  }
}
