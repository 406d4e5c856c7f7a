import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { ask, graphql, mutate, type Input } from '../../api.js';
import { usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { ActionButton, FormButton } from '../../parts/dialog.js';
import { Checkbox, Field, SelectField, type FormValues } from '../../parts/form.js';
import { announce } from '../../parts/notice.js';
import { Empty, Query } from '../../parts/query.js';

const WEBHOOKS = graphql(`
  query Webhooks($game: String!) {
    game(slug: $game) {
      webhooks {
        id
        name
        format
        host
        signingSecret
      }
    }
  }
`);

const SAVE_WEBHOOK = graphql(`
  mutation SaveWebhook($game: String!, $id: ID, $input: SaveWebhookInput!) {
    saveWebhook(game: $game, id: $id, input: $input) {
      name
    }
  }
`);

const TEST_WEBHOOK = graphql(`
  mutation TestWebhook($game: String!, $id: ID!) {
    testWebhook(game: $game, id: $id) {
      error
    }
  }
`);

const DELETE_WEBHOOK = graphql(`
  mutation DeleteWebhook($game: String!, $id: ID!) {
    deleteWebhook(game: $game, id: $id)
  }
`);

type Webhook = ResultOf<typeof WEBHOOKS>['game']['webhooks'][number];

const FORMATS: Record<Input<'WebhookFormat'>, string> = {
  SLACK: 'Slack',
  DISCORD: 'Discord',
  JSON: 'Signed JSON',
};

/** Where alerts can be sent. Its query needs an admin's key. */
export function Webhooks(): VNode {
  return (
    <Panel title="Webhooks" isWide actions={<WebhookForm />}>
      <Query query={WEBHOOKS} variables={{ game: usePage().game.slug }}>
        {({ game: { webhooks } }) =>
          webhooks.length === 0 ? (
            <Empty>
              Alerts have nowhere to go yet. Make a webhook in Slack or Discord, and add its URL here.
            </Empty>
          ) : (
            <ul class="alert-list">
              {webhooks.map((webhook) => (
                <WebhookItem key={webhook.id} webhook={webhook} />
              ))}
            </ul>
          )
        }
      </Query>
    </Panel>
  );
}

function WebhookItem({ webhook }: { webhook: Webhook }): VNode {
  const { id, name, format, host, signingSecret } = webhook;
  const variables = { game: usePage().game.slug, id };
  const test = async (): Promise<void> => {
    const { error } = (await ask(TEST_WEBHOOK, variables)).testWebhook;
    if (error !== null) throw new Error(`The test message was not delivered. ${error}`);
    announce(`The test message was delivered to ${name}.`);
  };
  return (
    <li>
      <div class="title">
        <h3>{name}</h3>
        <div class="buttons">
          <ActionButton label="Send a test" name={`Send a test to ${name}`} look="quiet" run={test} />
          <WebhookForm webhook={webhook} />
          <FormButton
            label="Delete"
            name={`Delete the webhook ${name}`}
            look="quiet"
            title={`Delete “${name}”?`}
            submit="Delete the webhook"
            isDangerous
            onSubmit={() => mutate(DELETE_WEBHOOK, variables)}
          >
            <p>
              No alert will go to it any more, and the record of its deliveries is deleted. This can’t be
              undone.
            </p>
          </FormButton>
        </div>
      </div>
      <p class="note">
        {FORMATS[format]}, at {host}
      </p>
      {signingSecret && (
        <details>
          <summary class="note">Signing secret</summary>
          <code>{signingSecret}</code>
        </details>
      )}
    </li>
  );
}

/** The button and form that edit a webhook or, without one, add one. */
function WebhookForm({ webhook }: { webhook?: Webhook }): VNode {
  const { game } = usePage();
  const save = async ({ text }: FormValues): Promise<void> => {
    const input = {
      name: text('name'),
      format: text('format') as Webhook['format'],
      url: text('url') || null,
      rotateSecret: text('rotateSecret') !== '',
    };
    const { saveWebhook } = await mutate(SAVE_WEBHOOK, { game: game.slug, id: webhook?.id, input });
    announce(`“${saveWebhook.name}” is saved. Send it a test to be sure that it works.`);
  };
  return (
    <FormButton
      label={webhook ? 'Edit' : 'Add a webhook'}
      name={webhook && `Edit the webhook ${webhook.name}`}
      look={webhook ? 'quiet' : 'primary'}
      title={webhook ? 'Edit the webhook' : 'Add a webhook'}
      submit="Save the webhook"
      onSubmit={save}
    >
      <div class="row">
        <Field
          label="Name"
          name="name"
          required
          maxLength={200}
          placeholder="#game-alerts"
          defaultValue={webhook?.name}
        />
        <SelectField
          label="Format"
          name="format"
          options={Object.entries(FORMATS)}
          initial={webhook?.format}
        />
      </div>
      <Field
        label="URL"
        name="url"
        type="url"
        required={!webhook}
        hint={
          webhook
            ? `Leave it empty to keep the one at ${webhook.host}.`
            : 'It is a secret, and is never shown again.'
        }
      />
      {webhook?.signingSecret && (
        <Checkbox
          name="rotateSecret"
          label="Replace the signing secret. The old one can’t be brought back."
        />
      )}
    </FormButton>
  );
}
