import { ArgsType, Field, Float, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { AlertRule } from '../../entities/alert-rule.js';
import type { AlertEvaluation, AlertOutcome, NotificationKind } from '../../entities/alert.js';
import type { DeliveryStatus } from '../../entities/webhook.js';
import type { AlertDefinition, AlertState } from '../../store/alerts/alerts.js';
import { enumType } from '../common/enums.js';
import { ID_DESCRIPTION } from '../common/ids.js';
import { connectionType, PageArgs } from '../common/paging.js';
import { DateScalar, DateTime, JsonScalar } from '../common/scalars.js';
import { AlertRuleInput } from './rule-inputs.js';
import { WebhookType } from './webhook-types.js';

export const AlertStateEnum = enumType<AlertState>('AlertState', 'Where an alert stands.', {
  PENDING: 'The rule has not been evaluated since it was saved.',
  OK: 'The rule is not breached.',
  FIRING: 'The rule was breached, and has not recovered.',
  NO_DATA: 'There is too little data to evaluate the rule.',
  ERROR: "The rule can't be evaluated, for example because its cohort was deleted.",
  PAUSED: 'The alert is not being checked.',
});

const OutcomeEnum = enumType<AlertOutcome>('AlertOutcome', 'The result of one evaluation of a rule.', {
  OK: 'The rule was not breached.',
  BREACHED: 'The rule was breached.',
  NO_DATA: 'There was too little data to tell. An alert that was firing still is.',
  ERROR: 'The rule could not be evaluated.',
});

const KindEnum = enumType<NotificationKind>('AlertNotificationKind', 'What a notification tells.', {
  FIRED: 'The rule became breached, or one more job, model or experiment breached it.',
  RECOVERED: 'The rule is fine again, after a breach or an error.',
  ERROR: 'The rule can no longer be evaluated.',
});

const DeliveryStatusEnum = enumType<DeliveryStatus>('DeliveryStatus', 'The state of a webhook delivery.', {
  PENDING: 'The message is waiting for its first or its next attempt.',
  DELIVERED: 'The receiver answered with a 2xx status.',
  FAILED: 'Every attempt failed, and there will be no more.',
});

@ObjectType('AlertEvaluation', { description: "What one evaluation of an alert's rule found." })
class AlertEvaluationType {
  @Field(() => OutcomeEnum, { description: 'Whether the rule was breached.' })
  outcome!: AlertOutcome;

  @Field(() => String, { description: 'What was found, in plain text, with a line for each finding.' })
  summary!: string;

  @Field(() => DateScalar, {
    nullable: true,
    description: 'The day that a metric rule evaluated. Null for other rules, and after an error.',
  })
  day?: string;

  @Field(() => Float, {
    nullable: true,
    description:
      "The metric's value, or the minutes since the latest event for a silence rule. Null for other rules, and if there is none.",
  })
  value?: number;

  @Field(() => Float, {
    nullable: true,
    description: "The lower bound that the metric's value was tested against. Null if there was none.",
  })
  low?: number;

  @Field(() => Float, {
    nullable: true,
    description: "The upper bound that the metric's value was tested against. Null if there was none.",
  })
  high?: number;

  @Field(() => [String], {
    nullable: true,
    description:
      "The warnings of the report that the metric came from, such as a filter's unknown property. Null for other rules, and after an error.",
  })
  warnings?: string[];
}

@ObjectType('Alert', {
  description: 'A rule that is checked in the background, and notifies webhooks when it fires and recovers.',
})
export class AlertType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, { description: "The alert's name, which heads its messages." })
  name!: string;

  @Field(() => JsonScalar, {
    description: 'What the alert watches, as the JSON of an `AlertRule`, which `saveAlert` takes back.',
  })
  rule!: AlertRule;

  @Field(() => [WebhookType], { description: 'The webhooks that the alert notifies, in order of name.' })
  webhooks!: WebhookType[];

  @Field(() => AlertEvaluationType, {
    nullable: true,
    description: 'The latest evaluation. Null if there has been none since the rule was last changed.',
  })
  evaluation!: AlertEvaluation | null;

  @Field(() => DateTime, { nullable: true, description: 'When `evaluation` was made. Null if that is null.' })
  evaluatedAt!: Date | null;
}

@InputType({ description: 'The definition of an alert.' })
export class SaveAlertInput implements AlertDefinition {
  @Field(() => String, {
    description: "The alert's name, of 1 to 200 characters on one line. It is unique within the game.",
  })
  name!: string;

  @Field(() => AlertRuleInput, { description: 'What the alert watches.' })
  rule!: AlertRule;

  @Field(() => [ID], {
    description:
      'The ids of the webhooks to notify, from `Game.webhooks`. With none, only the history is kept.',
  })
  webhookIds: string[] = [];
}

@ObjectType('WebhookDelivery', { description: 'The sending of one notification to one webhook.' })
class WebhookDeliveryType {
  @Field(() => ID, {
    description: "The delivery's id, which every attempt sends as the header `webhook-id`.",
  })
  id!: string;

  @Field(() => String, { description: "The webhook's name." })
  webhookName!: string;

  @Field(() => DeliveryStatusEnum, { description: 'Whether the message has arrived.' })
  status!: DeliveryStatus;

  @Field(() => Int, { description: 'How many attempts have been started.' })
  attempts!: number;

  @Field(() => String, {
    nullable: true,
    description: 'Why the latest attempt failed. Null until one has, and once the message is delivered.',
  })
  error!: string | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the latest attempt began. Null before the first.',
  })
  lastAttemptAt!: Date | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'The earliest time of the next attempt. Null unless the delivery is pending.',
  })
  nextAttemptAt!: Date | null;
}

@ObjectType('AlertNotification', { description: "A change of an alert's state, and who was told of it." })
class AlertNotificationType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => ID, { description: "The alert's id." })
  alertId!: string;

  @Field(() => String, { description: "The alert's name at the time." })
  alertName!: string;

  @Field(() => KindEnum, { description: 'Whether the alert fired, recovered or could not be evaluated.' })
  kind!: NotificationKind;

  @Field(() => AlertEvaluationType, { description: 'The evaluation that changed the state.' })
  evaluation!: AlertEvaluation;

  @Field(() => DateTime, { description: 'When the state changed.' })
  createdAt!: Date;

  @Field(() => [WebhookDeliveryType], { description: 'One delivery for each webhook, in order of name.' })
  deliveries!: WebhookDeliveryType[];
}

export const AlertNotificationConnection = connectionType('AlertNotification', () => AlertNotificationType, {
  isCounted: false,
});

@ArgsType()
export class AlertHistoryArgs extends PageArgs {
  @Field(() => ID, {
    nullable: true,
    description: 'Only the notifications of the alert with this id. If left out, all are listed.',
  })
  alertId?: string | null;
}
