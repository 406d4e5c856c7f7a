import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

export type WebhookFormat = 'SLACK' | 'DISCORD' | 'JSON';

/** An address to which a game's alerts can be sent. */
@Entity('webhooks')
export class Webhook {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  @Column('text')
  name!: string;

  @Column('text')
  format!: WebhookFormat;

  /** Whoever has a chat webhook's URL can post to its channel, so keep this out of answers, errors and logs. */
  @Column('text')
  url!: string;

  /** The key that signs the `JSON` format: `whsec_` and then base64. */
  @Column('text')
  secret!: string;
}

export type DeliveryStatus = 'PENDING' | 'DELIVERED' | 'FAILED';

/** The sending of one notification to one webhook. The table is both the queue and the history. */
@Entity('webhook_deliveries')
export class WebhookDelivery {
  /** Sent as `webhook-id` with every attempt, so that a receiver can ignore a repeat. */
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  @Column('uuid')
  notificationId!: string;

  @Column('uuid')
  webhookId!: string;

  @Column('text')
  status!: DeliveryStatus;

  @Column('integer')
  attempts!: number;

  /** Why the latest attempt failed. Null before the first has ended, and after a success. */
  @Column('text', { nullable: true })
  error!: string | null;

  @Column('timestamptz', { nullable: true })
  lastAttemptAt!: Date | null;

  /** When a pending delivery may next be claimed. Null once it has been delivered or given up. */
  @Column('timestamptz', { nullable: true })
  nextAttemptAt!: Date | null;
}
