// Reads a filter that the server has stored back into the clauses that the filter builder edits.
import type { ResultOf } from 'gql.tada';
import { graphql } from '../api.js';
import { clausesOf, type Clause } from './filters.js';

// A filter nests without limit and a query can't. This one goes as deep as `allOf` does, and asks only for the
// `__typename` of anything further, which shows that something is there.
const PARTS = graphql(`
  fragment FilterParts on SavedPlayerFilter @_unmask {
    conditions {
      field
      op
      value
    }
    did {
      event
      conditions {
        field
        op
        value
      }
      atLeast
      atMost
      sumOf
      fromDay
      toDay
      lastDays
      during {
        __typename
      }
    }
    started {
      from
      to
    }
    cohort
    segmentation
    segment
    funnel {
      __typename
    }
  }
`);

const CLAUSE = graphql(
  `
    fragment SavedClause on SavedPlayerFilter @_unmask {
      ...FilterParts
      anyOf {
        __typename
      }
      not {
        ...FilterParts
        anyOf {
          __typename
        }
        not {
          __typename
        }
      }
    }
  `,
  [PARTS],
);

export const SAVED_FILTER = graphql(
  `
    fragment SavedFilter on SavedPlayerFilter @_unmask {
      ...FilterParts
      anyOf {
        ...SavedClause
      }
      not {
        ...FilterParts
        not {
          __typename
        }
        anyOf {
          ...FilterParts
          anyOf {
            __typename
          }
          not {
            ...SavedClause
          }
        }
      }
    }
  `,
  [PARTS, CLAUSE],
);

/** Returns the clauses of a stored filter, or null if it has parts that the builder would lose. */
export function clausesOfSaved(saved: ResultOf<typeof SAVED_FILTER> | null): Clause[] | null {
  return JSON.stringify(saved).includes('"__typename":') ? null : clausesOf(saved as Clause | null);
}
