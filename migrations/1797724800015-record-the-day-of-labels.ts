import type { MigrationInterface, QueryRunner } from 'typeorm';

export class RecordTheDayOfLabels1797724800015 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE models ADD applied_day date');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE models DROP applied_day');
  }
}
