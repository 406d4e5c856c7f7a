import type { ResultOf } from 'gql.tada';
import type { ComponentChildren, VNode } from 'preact';
import { graphql } from '../api.js';
import { Query, Empty } from './query.js';
import { WithAudience, type Audience } from './audience.js';

const CATALOGUE = graphql(`
  query Catalogue($game: String!) {
    game(slug: $game) {
      eventCatalogue(first: 200) {
        nodes {
          name
          count
          firstDay
          lastDay
          properties {
            name
            types
          }
        }
      }
    }
  }
`);

export interface EventChoices extends Audience {
  game: string;
  /** The game's event names with their properties, the most frequent first. The list is never empty. */
  events: ResultOf<typeof CATALOGUE>['game']['eventCatalogue']['nodes'];
}

/**
 * Loads a game's event catalogue and its player filter and breakdown controls, and passes them to `children`. If the
 * game has no events, it shows how to import some instead.
 */
export function WithEvents({
  game,
  children,
}: {
  game: string;
  children: (choices: EventChoices) => ComponentChildren;
}): VNode {
  return (
    <Query query={CATALOGUE} variables={{ game }}>
      {({ game: { eventCatalogue } }) => {
        const events = eventCatalogue.nodes.toSorted((a, b) => b.count - a.count);
        return events.length === 0 ? (
          <Empty command={`comeback import events plays.csv --game ${game}`}>
            This game has no events yet. Track some, or import a file:
          </Empty>
        ) : (
          <WithAudience game={game}>{(audience) => children({ game, events, ...audience })}</WithAudience>
        );
      }}
    </Query>
  );
}
