import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { graphql, mutate, type Input } from '../../api.js';
import { formatInstant, humanise } from '../../format.js';
import { usePage, useViewer } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { Dialog, DialogButton, FormButton } from '../../parts/dialog.js';
import { Checkbox, Field, Form, type FormValues } from '../../parts/form.js';
import { announce } from '../../parts/notice.js';
import { Empty, Query } from '../../parts/query.js';
import { Table, type Column } from '../../parts/table.js';
import { Copyable } from './copyable.js';

const KEYS = graphql(`
  query Keys {
    apiKeys {
      id
      name
      scopes
      rateLimit
      createdAt
      revokedAt
      game {
        slug
      }
    }
  }
`);

export const CREATE_KEY = graphql(`
  mutation CreateKey($input: CreateApiKeyInput!) {
    createApiKey(input: $input) {
      secret
    }
  }
`);

const REVOKE = graphql(`
  mutation RevokeKey($id: ID!) {
    revokeApiKey(id: $id) {
      id
    }
  }
`);

type Key = ResultOf<typeof KEYS>['apiKeys'][number];

const SCOPES: Record<Input<'Scope'>, string> = {
  INGEST: 'Sends events and reads nothing, so it can ship in a game.',
  LABELS: "Looks up a player's segments, scores and variants.",
  READ: 'Reads every report, and changes nothing.',
  ANALYST: 'Also saves cohorts, charts, notes and alerts, and trains models.',
  ADMIN: 'Does everything, including keys, imports and deletion.',
};

/** The panel of the keys that can access this game, those that still work first. */
export function Keys(): VNode {
  const { slug, timezone } = usePage().game;
  const columns: Column<Key>[] = [
    ['Name', (key) => key.name],
    ['Scopes', (key) => key.scopes.map(humanise).join(', ')],
    ['Access', (key) => (key.game ? 'This game' : 'All games')],
    ['Rate limit', (key) => key.rateLimit && `${key.rateLimit} a second`],
    ['Created', (key) => formatInstant(key.createdAt, timezone)],
    ['Status', (key) => (key.revokedAt ? 'Revoked' : 'Active')],
    ['Actions', () => null, undefined, (key) => !key.revokedAt && <RevokeButton {...key} />],
  ];
  const create = (
    <DialogButton label="Create a key" look="primary">
      {(close) => <NewKeyDialog onClose={close} />}
    </DialogButton>
  );
  return (
    <Panel
      title="Keys"
      isWide
      actions={create}
      note="Give each person and service a key of its own, so that you can revoke one alone."
    >
      <Query query={KEYS} variables={{}}>
        {({ apiKeys }) => {
          const keys = apiKeys
            .filter(({ game }) => (game?.slug ?? slug) === slug)
            .sort((a, b) => Number(a.revokedAt !== null) - Number(b.revokedAt !== null));
          return keys.length === 0 ? (
            <Empty>
              This game has no keys, apart from the server's own. Create one for a game client or a colleague.
            </Empty>
          ) : (
            <Table label="Keys" rows={keys} columns={columns} />
          );
        }}
      </Query>
    </Panel>
  );
}

function RevokeButton({ id, name, game }: Key): VNode {
  const revoke = async (): Promise<void> => {
    await mutate(REVOKE, { id });
    announce(`Revoked ${name}.`);
  };
  return (
    <FormButton
      label="Revoke"
      name={`Revoke ${name}`}
      look="quiet"
      title={`Revoke ${name}?`}
      submit="Revoke"
      isDangerous
      onSubmit={revoke}
    >
      <p>
        Whatever uses this key is refused from now on{game ? '' : ', in every game'}. If you signed in with
        it, so are you. This can't be undone.
      </p>
    </FormButton>
  );
}

function NewKeyDialog({ onClose }: { onClose: () => void }): VNode {
  const { slug } = usePage().game;
  const { hasAllGames } = useViewer();
  const [secret, setSecret] = useState<string>();
  const create = async ({ text, number, all }: FormValues): Promise<void> => {
    const scopes = all('scope') as Input<'Scope'>[];
    const input = {
      name: text('name'),
      scopes,
      rateLimit: number('rateLimit'),
      game: text('allGames') ? null : slug,
    };
    setSecret((await mutate(CREATE_KEY, { input })).createApiKey.secret);
  };
  if (secret !== undefined)
    return (
      <Dialog title="Your new key" onClose={onClose}>
        <div class="form">
          <p>Copy it now. It is never shown again.</p>
          <Copyable what="key" text={secret} takesFocus />
          <div class="buttons">
            <button class="primary" onClick={onClose}>
              Done
            </button>
          </div>
        </div>
      </Dialog>
    );
  return (
    <Dialog title="Create a key" onClose={onClose}>
      <Form submit="Create" onSubmit={create} onCancel={onClose}>
        <Field label="Name" name="name" required maxLength={200} hint="Who or what it is for." />
        <fieldset class="scope-choices">
          <legend>Scopes</legend>
          {Object.entries(SCOPES).map(([scope, meaning]) => (
            <Checkbox
              name="scope"
              value={scope}
              label={
                <>
                  <strong>{humanise(scope)}</strong> <span>{meaning}</span>
                </>
              }
            />
          ))}
        </fieldset>
        <Field
          label="Requests a second"
          name="rateLimit"
          type="number"
          min={1}
          max={1e9}
          hint="Optional. If blank, the server's limit applies."
        />
        {hasAllGames && <Checkbox name="allGames" label="Give it access to every game" />}
      </Form>
    </Dialog>
  );
}
