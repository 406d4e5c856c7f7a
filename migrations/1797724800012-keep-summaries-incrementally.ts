import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Citus sends a statement's whole text to the workers, so each goes alone. */
async function runEach(runner: QueryRunner, statements: string): Promise<void> {
  for (const statement of statements.split(';')) await runner.query(statement);
}

/**
 * Lets a refresh and a roll-up add new rows to what they derived before. No summary is rewritten here: an older one
 * answers as it is, and is made again from raw rows when its player next changes.
 */
export class KeepSummariesIncrementally1797724800012 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runEach(
      runner,
      `
      ALTER TABLE player_changes
        ADD marked_at timestamptz(3) NOT NULL DEFAULT now(), ADD since timestamptz(3), ADD event_ids text[] COLLATE "C";
      ALTER TABLE day_changes ADD marked_at timestamptz(3) NOT NULL DEFAULT now();

      ALTER TABLE player_summaries
        ADD open_from date, ADD changed_from date,
        ADD open_activity bytea NOT NULL DEFAULT '', ADD open_sessions bytea NOT NULL DEFAULT '',
        ADD session_ranges tstzmultirange, ADD open_session_ranges tstzmultirange,
        ADD play_totals jsonb, ADD first_battle jsonb;
      ALTER TABLE segment_labels ADD features double precision[];

      CREATE TABLE rollup_changes (
        game_id    integer NOT NULL,
        day        date NOT NULL,
        player_ids text[] COLLATE "C",
        event_ids  text[] COLLATE "C"
      );
      CREATE INDEX rollup_changes_by_day ON rollup_changes (game_id, day);
      INSERT INTO rollup_changes (game_id, day)
      SELECT game_id, day FROM day_versions WHERE version > rolled_up_version UNION SELECT game_id, day FROM day_changes;
      ALTER TABLE day_versions DROP rolled_up_version;
    `,
    );

    // Compressing these would take most of a write's time. Citus can't change the storage of a distributed table.
    const citus = (await runner.query(`SELECT 1 FROM pg_extension WHERE extname = 'citus'`)) as unknown[];
    if (citus.length > 0) return;
    await runEach(
      runner,
      `
      ALTER TABLE player_changes ALTER event_ids SET STORAGE EXTERNAL;
      ALTER TABLE rollup_changes ALTER player_ids SET STORAGE EXTERNAL, ALTER event_ids SET STORAGE EXTERNAL;
      ALTER TABLE player_summaries
        ALTER active_days SET STORAGE EXTERNAL, ALTER activity SET STORAGE EXTERNAL, ALTER sessions SET STORAGE EXTERNAL,
        ALTER session_ranges SET STORAGE EXTERNAL, ALTER open_activity SET STORAGE EXTERNAL,
        ALTER open_session_ranges SET STORAGE EXTERNAL;
    `,
    );
  }

  async down(runner: QueryRunner): Promise<void> {
    await runEach(
      runner,
      `
      ALTER TABLE day_versions ADD rolled_up_version bigint NOT NULL DEFAULT 0;
      UPDATE day_versions SET rolled_up_version = version WHERE (game_id, day) NOT IN (SELECT game_id, day FROM rollup_changes);
      DROP TABLE rollup_changes;

      ALTER TABLE segment_labels DROP features;
      UPDATE player_summaries SET activity = activity || open_activity, sessions = sessions || open_sessions;
      ALTER TABLE player_summaries
        DROP open_from, DROP changed_from, DROP open_activity, DROP open_sessions, DROP session_ranges,
        DROP open_session_ranges, DROP play_totals, DROP first_battle;
      ALTER TABLE day_changes DROP marked_at;
      ALTER TABLE player_changes DROP marked_at, DROP since, DROP event_ids;
    `,
    );
  }
}
