import type { ResultOf } from 'gql.tada';
import { graphql } from '../../api.js';

/** Alerts are checked and sent in the background, so their lists are asked for again at this interval. */
export const POLL_MS = 3000;

export const ALERTS = graphql(`
  query Alerts($game: String!) {
    game(slug: $game) {
      alerts {
        id
        name
        state
        rule
        evaluatedAt
        evaluation {
          summary
          warnings
        }
        webhooks {
          id
          name
        }
      }
      webhooks {
        id
        name
      }
    }
  }
`);

export type Alert = ResultOf<typeof ALERTS>['game']['alerts'][number];
export type Destination = Alert['webhooks'][number];
