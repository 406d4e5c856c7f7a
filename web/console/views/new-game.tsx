import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { graphql, mutate } from '../api.js';
import { useViewer } from '../page.js';
import { Panel } from '../parts/card.js';
import { Field, Form, type FormValues } from '../parts/form.js';
import { Empty } from '../parts/query.js';
import { navigate, viewUrl } from '../url.js';
import { TIME_ZONES } from './settings/suggestions.js';

const CREATE = graphql(`
  mutation CreateGame($input: CreateGameInput!) {
    createGame(input: $input) {
      slug
    }
  }
`);

/** Suggests a slug for a name: "Café Rush 2" gives `cafe-rush-2`. */
function slugOf(name: string): string {
  const words =
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  return words.join('-').slice(0, 64);
}

async function create({ text }: FormValues): Promise<void> {
  const input = { name: text('name'), slug: text('slug'), timezone: text('timezone') };
  navigate(viewUrl((await mutate(CREATE, { input })).createGame.slug, 'data'));
}

/** The view that creates a game. It has no game of its own, so it can't call `usePage`. */
export function NewGame(): VNode {
  const { scopes, hasAllGames } = useViewer();
  const [name, setName] = useState('');
  const [typedSlug, setTypedSlug] = useState<string>();
  if (!hasAllGames || !scopes.includes('ADMIN'))
    return (
      <Empty>
        This key can't create a game. Ask an administrator to, or sign in with an admin key for all games.
      </Empty>
    );
  return (
    <Panel
      title="Create a game"
      note="A game has its own players, events and keys. Next you can send it events, or import a file."
    >
      <Form submit="Create the game" onSubmit={create}>
        <Field
          label="Name"
          name="name"
          required
          value={name}
          onInput={({ currentTarget }) => {
            setName(currentTarget.value);
          }}
        />
        <Field
          label="Slug"
          name="slug"
          required
          hint="Names the game in the API and in links, and can't be changed. Letters, digits, hyphens and underscores."
          value={typedSlug ?? slugOf(name)}
          onInput={({ currentTarget }) => {
            setTypedSlug(currentTarget.value);
          }}
        />
        <Field
          label="Time zone"
          name="timezone"
          required
          defaultValue="UTC"
          suggestions={TIME_ZONES}
          hint="Reports count calendar days in this zone, such as Europe/Helsinki."
        />
      </Form>
    </Panel>
  );
}
