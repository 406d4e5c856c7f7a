import type { VNode } from 'preact';
import { ask, graphql, mutate } from '../../api.js';
import { formatInstant, formatNumber, labelOf } from '../../format.js';
import { usePage } from '../../page.js';
import { Card, Panel, Tiles } from '../../parts/card.js';
import { ActionButton, FormButton } from '../../parts/dialog.js';
import { download } from '../../parts/download.js';
import { announce } from '../../parts/notice.js';
import { usePaging } from '../../parts/paging.js';
import { Empty, Query } from '../../parts/query.js';
import { Table } from '../../parts/table.js';
import { setParams, urlWith } from '../../url.js';
import { Labels } from './labels.js';

const PLAYER = graphql(`
  query Player($game: String!, $id: ID!, $after: String) {
    game(slug: $game) {
      player(playerId: $id) {
        playerId
        name
        startDay
        lastActiveDay
        activeDays
        properties
        clan {
          tag
          name
        }
        events(first: 50, after: $after) {
          pageInfo {
            hasNextPage
            endCursor
          }
          nodes {
            name
            occurredAt
            properties
          }
        }
      }
    }
  }
`);

const EXPORT = graphql(`
  query ExportPlayer($game: String!, $id: ID!) {
    game(slug: $game) {
      player(playerId: $id) {
        export
      }
    }
  }
`);

const ERASE = graphql(`
  mutation ErasePlayer($game: String!, $id: ID!) {
    erasePlayers(game: $game, playerIds: [$id]) {
      id
    }
  }
`);

/** One player's page: their timeline, properties and labels, and the buttons that export and erase them. */
export function PlayerPage({ playerId }: { playerId: string }): VNode {
  const { game } = usePage();
  const paging = usePaging();
  const back = <a href={urlWith({ player: null, after: null })}>All players</a>;
  return (
    <Query query={PLAYER} variables={{ game: game.slug, id: playerId, after: paging.after }}>
      {({ game: { player } }) => {
        if (!player)
          return (
            <Empty action={back}>This game has no player “{playerId}”. They may have been erased.</Empty>
          );
        const { clan, events } = player;
        return (
          <>
            <div class="heading">
              <h2>{player.name ? `${player.name} (${player.playerId})` : player.playerId}</h2>
              {back}
              <DataButtons id={player.playerId} />
            </div>
            <Tiles
              of={[
                ['Started', player.startDay ?? '–'],
                ['Last active', player.lastActiveDay ?? '–'],
                ['Active days', formatNumber(player.activeDays)],
                ...(clan ? [['Clan', clan.name ?? clan.tag] as [string, string]] : []),
              ]}
            />
            <Card
              title="Properties"
              rows={Object.entries(player.properties as object).sort()}
              empty="This player has no properties. Send some with identify, or import a file of players."
              columns={[
                ['Property', ([name]) => name],
                ['Value', ([, value]) => labelOf(value)],
              ]}
            />
            <Labels playerId={player.playerId} />
            <Panel title="Timeline" isWide note={`The newest first, in ${game.timezone}.`}>
              {events.nodes.length === 0 ? (
                <p class="state">This player has no events, or they have expired.</p>
              ) : (
                <Table
                  label="Timeline"
                  rows={events.nodes}
                  columns={[
                    ['Time', (event) => formatInstant(event.occurredAt, game.timezone)],
                    ['Event', (event) => event.name],
                    [
                      'Properties',
                      (event) =>
                        Object.entries(event.properties as object)
                          .map(([name, value]) => `${name}: ${labelOf(value)}`)
                          .join(' · '),
                    ],
                  ]}
                />
              )}
              {paging.links(events.pageInfo)}
            </Panel>
          </>
        );
      }}
    </Query>
  );
}

/** The buttons that answer a player's request for their data, or for its erasure. */
function DataButtons({ id }: { id: string }): VNode {
  const variables = { game: usePage().game.slug, id };
  return (
    <>
      <ActionButton
        label="Export"
        needs="ADMIN"
        run={async () => {
          const data = (await ask(EXPORT, variables)).game.player?.export;
          if (data == null) throw new Error('This player has just been erased or merged. Reload the page.');
          download(`${variables.game} player ${id}`, 'json', JSON.stringify(data, null, 2));
        }}
      />
      <FormButton
        label="Erase"
        needs="ADMIN"
        title="Erase this player?"
        submit="Erase the player"
        isDangerous
        onSubmit={async () => {
          await mutate(ERASE, variables);
          setParams({ player: null });
          announce(`${id} is erased. Reports will follow within a few minutes.`);
        }}
      >
        <p>
          Everything about “{id}” will be deleted, and whatever is sent for them later will be refused. This
          can’t be undone.
        </p>
      </FormButton>
    </>
  );
}
