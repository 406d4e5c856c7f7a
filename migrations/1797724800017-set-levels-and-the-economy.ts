import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Lets a game name the events and properties of its levels and its virtual currencies. */
export class SetLevelsAndTheEconomy1797724800017 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE games ADD level_setting jsonb, ADD economy_setting jsonb');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE games DROP level_setting, DROP economy_setting');
  }
}
