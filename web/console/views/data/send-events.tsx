import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { graphql, mutate } from '../../api.js';
import { formatInstant } from '../../format.js';
import { useMay, usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { choice } from '../../parts/controls.js';
import { ActionButton } from '../../parts/dialog.js';
import { Prose } from '../../parts/prose.js';
import { Empty, Query, Warnings } from '../../parts/query.js';
import { Table } from '../../parts/table.js';
import { viewUrl } from '../../url.js';
import { Copyable } from '../settings/copyable.js';
import { CREATE_KEY } from '../settings/keys.js';
import { SNIPPETS } from './snippets.js';

const LATEST = graphql(`
  query LatestEvents($game: String!, $since: DateTimeISO!) {
    game(slug: $game) {
      events(first: 8) {
        nodes {
          id
          name
          occurredAt
          player {
            playerId
          }
        }
      }
      rejections(first: 3, since: $since) {
        nodes {
          source
          reason
        }
      }
    }
  }
`);

/** How often to look for events, in milliseconds: quickly for the first one, and less often once the game has some. */
const POLL_MS = { first: 1000, later: 5000 };

/** The steps from no key to a first event. The key's secret is only in this component's state. */
export function SendEvents(): VNode {
  const { game, params } = usePage();
  const isAdmin = useMay('ADMIN');
  const [secret, setSecret] = useState<string>();
  const language = choice(
    params,
    'snippet',
    'Language',
    Object.entries(SNIPPETS).map(([name, { label }]) => [name, label] as const),
  );
  const { code, note } = SNIPPETS[language.value]!;
  const createKey = async (): Promise<void> => {
    const { createApiKey } = await mutate(CREATE_KEY, {
      input: { name: 'Game client', scopes: ['INGEST'], game: game.slug },
    });
    setSecret(createApiKey.secret);
  };
  return (
    <Panel title="Send events" note="Comeback takes Segment's protocol, so Segment's SDKs can send to it.">
      <ol class="setup-steps">
        <li>
          <h3>Get an ingest key</h3>
          <div class="rows">
            <p class="note" role="status">
              {secret
                ? 'Copy it now. It is not shown again once you leave this view.'
                : `It can only send events, so it is safe to ship in the game.${isAdmin ? '' : ' Ask an admin for one.'}`}
            </p>
            {secret ? (
              <Copyable what="key" text={secret} takesFocus />
            ) : (
              <ActionButton label="Create an ingest key" needs="ADMIN" look="primary" run={createKey} />
            )}
          </div>
        </li>
        <li>
          <h3>Send an event</h3>
          <div class="rows">
            {language.view}
            <Copyable
              what="snippet"
              text={code(new URL('.', location.href).href.slice(0, -1), secret ?? '<the key>')}
            />
            <p class="note">
              <Prose of={note} />
            </p>
          </div>
        </li>
      </ol>
    </Panel>
  );
}

/** Shows the newest events as they arrive, and why any were rejected since the view was opened. */
export function LatestEvents(): VNode {
  const { slug, timezone } = usePage().game;
  const [since] = useState(() => new Date().toISOString());
  return (
    <Panel title="Latest events">
      <Query
        query={LATEST}
        variables={{ game: slug, since }}
        poll={({ game }) => POLL_MS[game.events.nodes.length === 0 ? 'first' : 'later']}
      >
        {({ game: { events, rejections } }) => (
          <>
            <p role="status" class={events.nodes.length === 0 ? 'note' : 'success'}>
              {events.nodes.length === 0 ? 'Waiting for the first event…' : 'This game has events.'}
            </p>
            <Warnings
              of={[
                ...new Set(
                  rejections.nodes.map(({ source, reason }) => `Just rejected from ${source}: ${reason}`),
                ),
              ]}
            />
            {events.nodes.length === 0 ? (
              <Empty>Run the snippet, and its event shows up here within a second or two.</Empty>
            ) : (
              <Table
                label="Latest events"
                rows={events.nodes}
                columns={[
                  ['Time', (event) => formatInstant(event.occurredAt, timezone)],
                  ['Event', (event) => event.name],
                  [
                    'Player',
                    ({ player }) => player.playerId,
                    undefined,
                    ({ player }) => (
                      <a href={viewUrl(slug, 'players', { player: player.playerId })}>{player.playerId}</a>
                    ),
                  ],
                ]}
              />
            )}
          </>
        )}
      </Query>
    </Panel>
  );
}
