import type { ResultOf } from 'gql.tada';
import { graphql } from '../../api.js';
import { SAVED_FILTER } from '../../filters/saved.js';

export const DEFINITION = graphql(
  `
    query ExperimentDefinition($game: String!, $key: String!) {
      game(slug: $game) {
        experiment(key: $key) {
          key
          description
          status
          coverage
          variantProperty
          audience {
            ...SavedFilter
          }
          variants {
            key
            weight
            value
          }
          metrics {
            key
            retentionDay
            convertedBy
            count
            property
            sum {
              event
              property
            }
            ratio {
              numerator {
                event
                property
              }
              denominator {
                event
                property
              }
            }
            windowDays
            capPercentile
            cupedDays
            lowerIsBetter
          }
        }
      }
    }
  `,
  [SAVED_FILTER],
);

export type Definition = NonNullable<ResultOf<typeof DEFINITION>['game']['experiment']>;
