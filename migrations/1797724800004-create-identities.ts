import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What makes a player's identity outlast merges and erasure. */
export class CreateIdentities1797724800004 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE anonymous_ids (
        game_id      integer NOT NULL,
        anonymous_id text COLLATE "C" NOT NULL,
        player_id    text COLLATE "C",
        PRIMARY KEY (game_id, anonymous_id)
      );
      CREATE INDEX anonymous_ids_by_player ON anonymous_ids (game_id, player_id) WHERE player_id IS NOT NULL;

      CREATE TABLE trait_times (
        game_id   integer NOT NULL,
        player_id text COLLATE "C" NOT NULL,
        times     jsonb NOT NULL,
        PRIMARY KEY (game_id, player_id)
      );

      CREATE TABLE erased_players (
        game_id    integer NOT NULL REFERENCES games ON DELETE CASCADE,
        id_hash    bytea NOT NULL,
        pending_id text COLLATE "C",
        erased_at  timestamptz(3) NOT NULL DEFAULT now(),
        PRIMARY KEY (game_id, id_hash)
      );
      CREATE INDEX erased_players_pending ON erased_players (game_id) WHERE pending_id IS NOT NULL;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE erased_players, trait_times, anonymous_ids');
  }
}
