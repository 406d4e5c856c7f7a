// What every view can read without asking for it: what the key may do, the game, and the choices in the address.
import type { ResultOf } from 'gql.tada';
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { graphql, type Input } from './api.js';

export const SESSION = graphql(`
  query Session {
    viewer {
      scopes
      hasAllGames
    }
    games {
      slug
      name
    }
  }
`);

export const GAME = graphql(`
  query Game($game: String!) {
    game(slug: $game) {
      slug
      name
      timezone
      cohorts {
        name
      }
      models(isChampion: true, first: 100) {
        nodes {
          __typename
          name
          ... on Segmentation {
            segments {
              key
              name
            }
          }
          ... on Predictor {
            propensity {
              event
              horizonDays
            }
          }
        }
      }
      experiments(first: 100) {
        nodes {
          key
          status
        }
      }
      annotations {
        id
        day
        kind
        text
      }
    }
  }
`);

export type Viewer = ResultOf<typeof SESSION>['viewer'];
export type Game = ResultOf<typeof GAME>['game'];

export interface Page {
  game: Game;
  /** The view's name in the address. */
  view: string;
  /** The view's choices: those in the address, or on a dashboard, those of a saved chart. */
  params: URLSearchParams;
  /** On a dashboard, the title of the only card of the view that is shown. Null elsewhere. */
  onlyCard: string | null;
  /** Whether the view's cards can be saved as charts. */
  isReport: boolean;
}

export const ViewerContext = createContext<Viewer>({ scopes: [], hasAllGames: false });
export const PageContext = createContext<Page | null>(null);

export function useViewer(): Viewer {
  return useContext(ViewerContext);
}

/** Whether the signed-in key has a scope. */
export function useMay(scope: Input<'Scope'>): boolean {
  return useViewer().scopes.includes(scope);
}

export function usePage(): Page {
  return useContext(PageContext)!;
}

/** The served version of each of a game's segmentations. */
export function segmentationsOf({
  models,
}: Game): { name: string; segments: { key: string; name: string }[] }[] {
  return models.nodes.filter((model) => model.__typename === 'Segmentation');
}

/** The served version of each of a game's propensity models. A null `event` means that it predicts churn. */
export function propensitiesOf({
  models,
}: Game): { name: string; event: string | null; horizonDays: number }[] {
  return models.nodes.flatMap((model) =>
    model.__typename === 'Predictor' && model.propensity ? { name: model.name, ...model.propensity } : [],
  );
}

/** Whether any of these cards is on show, so that a dashboard doesn't run the queries of a view's other cards. */
export function shows({ onlyCard }: Page, ...titles: string[]): boolean {
  return onlyCard === null || titles.includes(onlyCard);
}
