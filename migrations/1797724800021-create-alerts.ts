import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Alerts, the webhooks that they go to, and the history of their notifications. */
export class CreateAlerts1797724800021 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE webhooks (
        id      uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        game_id integer NOT NULL REFERENCES games ON DELETE CASCADE,
        name    text NOT NULL,
        format  text NOT NULL,
        url     text NOT NULL,
        secret  text NOT NULL,
        UNIQUE (game_id, name)
      );

      CREATE TABLE alerts (
        id            uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        game_id       integer NOT NULL REFERENCES games ON DELETE CASCADE,
        name          text NOT NULL,
        rule          jsonb NOT NULL,
        webhook_ids   uuid[] NOT NULL,
        is_paused     boolean NOT NULL DEFAULT false,
        breaches      text[] NOT NULL DEFAULT '{}',
        has_error     boolean NOT NULL DEFAULT false,
        evaluation    jsonb,
        evaluated_at  timestamptz(3),
        revision      integer NOT NULL DEFAULT 0,
        next_check_at timestamptz NOT NULL DEFAULT now(),
        created_at    timestamptz(3) NOT NULL DEFAULT now(),
        UNIQUE (game_id, name)
      );

      CREATE TABLE alert_notifications (
        id         uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        position   bigint GENERATED ALWAYS AS IDENTITY,
        game_id    integer NOT NULL REFERENCES games ON DELETE CASCADE,
        alert_id   uuid NOT NULL REFERENCES alerts ON DELETE CASCADE,
        alert_name text NOT NULL,
        kind       text NOT NULL,
        evaluation jsonb NOT NULL,
        created_at timestamptz(3) NOT NULL DEFAULT now()
      );
      CREATE INDEX alert_notifications_by_game ON alert_notifications (game_id, position);
      CREATE INDEX alert_notifications_by_alert ON alert_notifications (alert_id, position);

      CREATE TABLE webhook_deliveries (
        id              uuid PRIMARY KEY DEFAULT gen_random_uuid(),
        game_id         integer NOT NULL REFERENCES games ON DELETE CASCADE,
        notification_id uuid NOT NULL REFERENCES alert_notifications ON DELETE CASCADE,
        webhook_id      uuid NOT NULL REFERENCES webhooks ON DELETE CASCADE,
        status          text NOT NULL DEFAULT 'PENDING',
        attempts        integer NOT NULL DEFAULT 0,
        error           text,
        last_attempt_at timestamptz(3),
        next_attempt_at timestamptz DEFAULT now(),
        UNIQUE (notification_id, webhook_id)
      );
      CREATE INDEX webhook_deliveries_pending ON webhook_deliveries (next_attempt_at) WHERE status = 'PENDING';

      CREATE INDEX jobs_failed ON jobs (game_id, finished_at) WHERE status = 'FAILED';
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP INDEX jobs_failed;
      DROP TABLE webhook_deliveries, alert_notifications, alerts, webhooks;
    `);
  }
}
