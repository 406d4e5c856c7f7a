import { Field, ID, InputType, ObjectType } from 'type-graphql';
import type { WebhookFormat } from '../../entities/webhook.js';
import type { WebhookDefinition } from '../../store/alerts/webhooks.js';
import { enumType } from '../common/enums.js';
import { ID_DESCRIPTION } from '../common/ids.js';

const FormatEnum = enumType<WebhookFormat>('WebhookFormat', 'The kind of body that a webhook is sent.', {
  SLACK: "Plain text for one of Slack's incoming webhooks.",
  DISCORD: "Plain text for one of Discord's webhooks.",
  JSON: 'JSON for a receiver of your own, signed as Standard Webhooks specifies.',
});
const FORMAT = { description: 'The kind of body that the webhook is sent.' };

@ObjectType('Webhook', {
  description:
    "An address to which a game's alerts can be sent. Its URL is a secret, and can't be read back.",
})
export class WebhookType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, { description: "The webhook's name, by which analysts choose it." })
  name!: string;

  @Field(() => FormatEnum, FORMAT)
  format!: WebhookFormat;
}

@InputType({ description: 'The definition of a webhook.' })
export class SaveWebhookInput implements WebhookDefinition {
  @Field(() => String, {
    description: "The webhook's name, of 1 to 200 characters on one line. It is unique within the game.",
  })
  name!: string;

  @Field(() => FormatEnum, FORMAT)
  format!: WebhookFormat;

  @Field(() => String, {
    nullable: true,
    description: 'The `https` or `http` URL to post to. If left out, an existing webhook keeps its URL.',
  })
  url?: string | null;

  @Field(() => Boolean, {
    description:
      "Whether to replace an existing webhook's signing secret. The old one stops being used at once.",
  })
  rotateSecret = false;
}

@ObjectType({ description: 'The outcome of a test message.' })
export class WebhookTest {
  @Field(() => String, {
    nullable: true,
    description: 'Why the message was not delivered. Null if the receiver answered with a 2xx status.',
  })
  error!: string | null;
}
