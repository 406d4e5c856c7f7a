import type { VNode } from 'preact';
import { ask, graphql, mutate } from '../api.js';
import { useMay, usePage } from '../page.js';
import { Panel } from '../parts/card.js';
import { FormButton } from '../parts/dialog.js';
import { Field, Form, type FormValues } from '../parts/form.js';
import { announce } from '../parts/notice.js';
import { Query } from '../parts/query.js';
import { viewUrl } from '../url.js';
import { Keys } from './settings/keys.js';
import { RevenueEvents } from './settings/revenue-events.js';
import { CURRENCIES, TIME_ZONES } from './settings/suggestions.js';

const SETTINGS = graphql(`
  query Settings($game: String!) {
    game(slug: $game) {
      slug
      name
      timezone
      reportingCurrency
    }
  }
`);

const UPDATE = graphql(`
  mutation UpdateGame($game: String!, $input: UpdateGameInput!) {
    updateGame(game: $game, input: $input) {
      slug
    }
  }
`);

const DELETE = graphql(`
  mutation DeleteGame($game: String!) {
    deleteGame(game: $game)
  }
`);

interface GameSettings {
  slug: string;
  name: string;
  timezone: string;
  reportingCurrency: string | null;
}

/** The Settings view. A key that is not an admin's sees the game's settings, and can change none. */
export function Settings(): VNode {
  const isAdmin = useMay('ADMIN');
  return (
    <>
      <Query query={SETTINGS} variables={{ game: usePage().game.slug }}>
        {({ game }) => (isAdmin ? <GameForm {...game} /> : <GameFacts {...game} />)}
      </Query>
      <RevenueEvents />
      {isAdmin && <Keys />}
      {isAdmin && <DeleteGame />}
    </>
  );
}

function GameFacts({ name, timezone, reportingCurrency }: GameSettings): VNode {
  return (
    <Panel title="Game" isWide note="To change these, or to manage keys, sign in with an admin key.">
      <dl class="facts">
        <dt>Name</dt>
        <dd>{name}</dd>
        <dt>Time zone</dt>
        <dd>{timezone}</dd>
        <dt>Reporting currency</dt>
        <dd>{reportingCurrency ?? 'None: each currency is reported apart'}</dd>
      </dl>
    </Panel>
  );
}

function GameForm(game: GameSettings): VNode {
  const save = async ({ text }: FormValues): Promise<void> => {
    const [name, timezone, currency] = [
      text('name'),
      text('timezone'),
      text('currency').toUpperCase() || null,
    ];
    // Only what has changed is sent, since even an unchanged time zone would have every player summarised again.
    const input = {
      ...(name !== game.name && { name }),
      ...(timezone !== game.timezone && { timezone }),
      ...(currency !== game.reportingCurrency && { reportingCurrency: currency }),
    };
    await mutate(UPDATE, { game: game.slug, input });
    announce(
      input.timezone ? 'Saved. Reports will count days in the new zone after the next refresh.' : 'Saved.',
    );
  };
  return (
    <Panel title="Game" isWide>
      <Form submit="Save" onSubmit={save}>
        <div class="row">
          <Field
            label="Name"
            name="name"
            required
            defaultValue={game.name}
            hint={
              <>
                Its slug is <code>{game.slug}</code>.
              </>
            }
          />
          <Field
            label="Time zone"
            name="timezone"
            required
            defaultValue={game.timezone}
            suggestions={TIME_ZONES}
            hint="Reports count calendar days in this zone."
          />
          <Field
            label="Reporting currency"
            name="currency"
            defaultValue={game.reportingCurrency ?? ''}
            suggestions={CURRENCIES}
            hint={
              <>
                Such as USD. Other currencies need{' '}
                <a href={viewUrl(game.slug, 'data')}>imported exchange rates</a>. If blank, each is reported
                apart.
              </>
            }
          />
        </div>
      </Form>
    </Panel>
  );
}

function DeleteGame(): VNode {
  const { slug, name } = usePage().game;
  const remove = async ({ text }: FormValues): Promise<void> => {
    if (text('slug') !== slug) throw new Error(`Type \`${slug}\` to delete this game.`);
    await ask(DELETE, { game: slug });
    location.assign(location.pathname);
  };
  return (
    <Panel
      title="Delete this game"
      isWide
      note="Deletes its players, events, models, dashboards and keys for good."
    >
      <div class="buttons">
        <FormButton
          label="Delete the game"
          title={`Delete ${name}?`}
          submit="Delete for good"
          isDangerous
          onSubmit={remove}
        >
          <p>All of its data is deleted, and its keys stop working. This can't be undone.</p>
          <Field
            label="The game's slug"
            name="slug"
            required
            hint={
              <>
                Type <code>{slug}</code> to confirm.
              </>
            }
          />
        </FormButton>
      </div>
    </Panel>
  );
}
