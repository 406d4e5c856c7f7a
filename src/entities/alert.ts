import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { AlertRule } from './alert-rule.js';

export type AlertOutcome = 'OK' | 'BREACHED' | 'NO_DATA' | 'ERROR';

/** The result of testing an alert's rule once. */
export interface AlertEvaluation {
  outcome: AlertOutcome;
  /** What was found, in plain sentences. */
  summary: string;
  /** The day that a metric rule evaluated. Absent for other rules, and after an error. */
  day?: string;
  value?: number;
  /** The bounds within which a metric rule's value would not have breached it. */
  low?: number;
  high?: number;
  warnings?: string[];
}

/** A rule that is checked in the background, with its current state. */
@Entity('alerts')
export class Alert {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  @Column('text')
  name!: string;

  @Column('jsonb')
  rule!: AlertRule;

  /** The webhooks to notify. The id of one that has since been deleted is ignored. */
  @Column('uuid', { array: true })
  webhookIds!: string[];

  @Column('boolean')
  isPaused!: boolean;

  /** The metric, jobs, models or experiments that have been reported as breaching the rule. Empty unless it is firing. */
  @Column('text', { array: true })
  breaches!: string[];

  /** Whether an error has been reported, and no evaluation has tested the rule since. It outlasts edits and missing data. */
  @Column('boolean')
  hasError!: boolean;

  /** The latest evaluation. Null if there has been none since the rule was last changed. */
  @Column('jsonb', { nullable: true })
  evaluation!: AlertEvaluation | null;

  @Column('timestamptz', { nullable: true })
  evaluatedAt!: Date | null;

  /** Rises with every edit and evaluation, so that an evaluation of an older state is discarded. */
  @Column('integer')
  revision!: number;

  @Column('timestamptz')
  nextCheckAt!: Date;

  @Column('timestamptz')
  createdAt!: Date;
}

export type NotificationKind = 'FIRED' | 'RECOVERED' | 'ERROR';

/** A change of an alert's state. It is both the history and the message that webhooks are sent. */
@Entity('alert_notifications')
export class AlertNotification {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  /** Rises in order of creation. */
  @Column('bigint')
  position!: number;

  @Column('integer')
  gameId!: number;

  @Column('uuid')
  alertId!: string;

  /** The alert's name at the time. */
  @Column('text')
  alertName!: string;

  @Column('text')
  kind!: NotificationKind;

  @Column('jsonb')
  evaluation!: AlertEvaluation;

  @Column('timestamptz')
  createdAt!: Date;
}
