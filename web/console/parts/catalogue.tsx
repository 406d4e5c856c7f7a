import type { ResultOf } from 'gql.tada';
import type { ComponentChildren, VNode } from 'preact';
import { graphql } from '../api.js';
import { usePage } from '../page.js';
import { viewUrl } from '../url.js';
import { Query, Empty } from './query.js';
import { useQuery } from './use-query.js';

const CATALOGUE = graphql(`
  query Catalogue($game: String!) {
    game(slug: $game) {
      eventCatalogue(first: 200) {
        nodes {
          name
          properties {
            name
            types
            commonValues {
              value
            }
          }
        }
      }
    }
  }
`);

const PLAYER_PROPERTIES = graphql(`
  query PlayerProperties($game: String!) {
    game(slug: $game) {
      playerProperties {
        name
        type
      }
    }
  }
`);

export type CatalogueEvent = ResultOf<typeof CATALOGUE>['game']['eventCatalogue']['nodes'][number];
export type PlayerProperty = ResultOf<typeof PLAYER_PROPERTIES>['game']['playerProperties'][number];

/** The names and properties that a game's data has, to suggest. Its lists are empty while they load. */
export interface Catalogue {
  /** The commonest first. */
  events: CatalogueEvent[];
  playerProperties: PlayerProperty[];
  isLoading: boolean;
  /** Why a list could not be loaded, if it couldn't. */
  error?: string;
}

export function useCatalogue(): Catalogue {
  const variables = { game: usePage().game.slug };
  const events = useQuery(CATALOGUE, variables, { isCached: true });
  const players = useQuery(PLAYER_PROPERTIES, variables, { isCached: true });
  return {
    events: events.data?.game.eventCatalogue.nodes ?? [],
    playerProperties: players.data?.game.playerProperties ?? [],
    isLoading: events.isLoading || players.isLoading,
    error: (events.error ?? players.error)?.message,
  };
}

/** Passes a game's events to `children`, the commonest first. If it has none, it says how to add some instead. */
export function WithEvents({
  children,
}: {
  children: (events: CatalogueEvent[]) => ComponentChildren;
}): VNode {
  return (
    <Query query={CATALOGUE} variables={{ game: usePage().game.slug }}>
      {({ game: { eventCatalogue } }) =>
        eventCatalogue.nodes.length === 0 ? (
          <NoData>This game has no events yet.</NoData>
        ) : (
          children(eventCatalogue.nodes)
        )
      }
    </Query>
  );
}

/** An empty state that links to where data is added. */
export function NoData({ children }: { children: ComponentChildren }): VNode {
  return (
    <Empty action={<a href={viewUrl(usePage().game.slug, 'data')}>Send events or import a file</a>}>
      {children}
    </Empty>
  );
}
