import { randomUUID } from 'node:crypto';
import type { Game } from '../../entities/game.js';
import type { Webhook } from '../../entities/webhook.js';
import { claimAlert } from '../../store/alerts/checks.js';
import { claimDeliveries, finishAttempt, type ClaimedDelivery } from '../../store/alerts/deliveries.js';
import { checkWebhookUrl } from './address-guard.js';
import { checkAlert, type CheckContext } from './check-alert.js';
import { sendWebhook } from './send-webhook.js';

/** The waits between a delivery's attempts, which come to about 21 hours. */
const RETRY_SECONDS = [10, 60, 300, 1800, 7200, 21_600, 43_200];
const MAX_RETRY_AFTER_SECONDS = 3600;
/** Deliveries are sent side by side, so that a receiver that doesn't answer holds up the others for one time limit at most. */
const DELIVERIES_AT_ONCE = 20;

/**
 * Checks alerts and sends their notifications. This is not a job, because it has to report on the jobs, and would add a
 * row to their history every minute. Any number of processes may run it at once.
 */
export class AlertRunner {
  constructor(
    private readonly context: CheckContext,
    private readonly allowedNetworks: readonly string[],
  ) {}

  /** Checks the alerts that are due, one at a time, until none is or the process stops. */
  async checkDue(): Promise<void> {
    while (!this.context.signal.aborted) {
      const alert = await claimAlert(this.context.db);
      if (!alert) return;
      await checkAlert(this.context, alert);
    }
  }

  /** Makes an attempt at each delivery that is due, until none is or the process stops. */
  async deliverDue(): Promise<void> {
    while (!this.context.signal.aborted) {
      const deliveries = await claimDeliveries(this.context.db, DELIVERIES_AT_ONCE);
      if (deliveries.length === 0) return;
      await Promise.all(deliveries.map((delivery) => this.deliver(delivery)));
    }
  }

  /** Throws if a URL is malformed, or names an IP address to which this process may not send. */
  checkUrl(url: string): void {
    checkWebhookUrl(url, this.allowedNetworks);
  }

  /** Sends a test message once, and returns why it was not delivered, or null if it was. */
  async sendTest(game: Game, webhook: Webhook): Promise<string | null> {
    const message = {
      id: randomUUID(),
      kind: 'TEST' as const,
      game: game.slug,
      alertId: null,
      alertName: webhook.name,
      evaluation: { summary: 'Comeback can send alerts to this webhook.' },
      createdAt: new Date(),
    };
    return (await sendWebhook(webhook, message, this.allowedNetworks)).error;
  }

  private async deliver(delivery: ClaimedDelivery): Promise<void> {
    const { error, retryAfterSeconds } = await sendWebhook(delivery, delivery, this.allowedNetworks);
    const backOff = error === null ? undefined : RETRY_SECONDS[delivery.attempts - 1];
    const wait = backOff && Math.max(backOff, Math.min(retryAfterSeconds, MAX_RETRY_AFTER_SECONDS));
    await finishAttempt(this.context.db, delivery, error, wait ?? null);
  }
}
