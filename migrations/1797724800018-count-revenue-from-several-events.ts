import type { MigrationInterface, QueryRunner } from 'typeorm';

/**
 * Turns a game's one revenue setting into a list, and names the event of each expired payment, which until now could only
 * be that one. Payers are summarised again, to set their refunds apart.
 */
export class CountRevenueFromSeveralEvents1797724800018 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const games = (await runner.query(
      "SELECT id, revenue ->> 'event' AS event FROM games WHERE revenue IS NOT NULL AND first_kept_day IS NOT NULL",
    )) as { id: number; event: string }[];
    for (const { id, event } of games)
      await runner.query(
        `UPDATE expired_days SET payments = (
           SELECT jsonb_agg(payment || $2::jsonb ORDER BY position) FROM jsonb_array_elements(payments) WITH ORDINALITY AS paid (payment, position)
         )
         WHERE game_id = $1 AND payments IS NOT NULL`,
        [id, JSON.stringify({ $payment: [event, null] })],
      );
    await runner.query(`
      ALTER TABLE games ADD revenue_settings jsonb NOT NULL DEFAULT '[]';
      UPDATE games SET revenue_settings = jsonb_build_array('{"unit": "MAJOR", "kind": "PURCHASE"}' || revenue) WHERE revenue IS NOT NULL;
      ALTER TABLE games DROP revenue;
    `);
    await runner.query(
      'INSERT INTO player_changes (game_id, player_id) SELECT game_id, player_id FROM player_summaries WHERE payments IS NOT NULL',
    );
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE games ADD revenue jsonb;
      UPDATE games SET revenue = revenue_settings -> 0;
      ALTER TABLE games DROP revenue_settings;
    `);
  }
}
