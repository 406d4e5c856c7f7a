import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Exchange rates and ad spend. An import adds rows beside those that it replaces, so that undoing it brings them back. */
export class CreateRatesAndSpend1797724800019 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE games ADD reporting_currency text, ADD attribution_setting jsonb;

      CREATE TABLE exchange_rates (
        game_id     integer NOT NULL,
        currency    text COLLATE "C" NOT NULL,
        base        text COLLATE "C" NOT NULL,
        day         date NOT NULL,
        import_id   integer NOT NULL,
        rate        numeric NOT NULL,
        is_indirect boolean NOT NULL,
        PRIMARY KEY (game_id, currency, base, day, import_id)
      );

      CREATE TABLE ad_spend (
        game_id   integer NOT NULL,
        day       date NOT NULL,
        source    text COLLATE "C" NOT NULL,
        import_id integer NOT NULL,
        costs     jsonb,
        PRIMARY KEY (game_id, day, source, import_id)
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE ad_spend, exchange_rates;
      ALTER TABLE games DROP reporting_currency, DROP attribution_setting;
    `);
  }
}
