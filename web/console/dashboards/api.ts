import type { ResultOf } from 'gql.tada';
import { graphql, mutate, type Input } from '../api.js';

export const DASHBOARDS = graphql(`
  query Dashboards($game: String!) {
    game(slug: $game) {
      charts {
        id
        name
        view
        card
        parameters
      }
      dashboards {
        id
        name
        version
        parameters
        tiles {
          isWide
          chart {
            id
          }
        }
      }
    }
  }
`);

const SAVE_DASHBOARD = graphql(`
  mutation SaveDashboard($game: String!, $input: SaveDashboardInput!) {
    saveDashboard(game: $game, input: $input) {
      id
    }
  }
`);

export const SAVE_CHART = graphql(`
  mutation SaveChart($game: String!, $input: SaveChartInput!) {
    saveChart(game: $game, input: $input) {
      id
    }
  }
`);

export type Chart = ResultOf<typeof DASHBOARDS>['game']['charts'][number];
export type Dashboard = ResultOf<typeof DASHBOARDS>['game']['dashboards'][number];

export interface Tile {
  chartId: string;
  isWide: boolean;
}

export function tilesOf(dashboard: Dashboard | undefined): Tile[] {
  return (dashboard?.tiles ?? []).map(({ chart, isWide }) => ({ chartId: chart.id, isWide }));
}

/** Changes a dashboard, unless someone else has since it was read, or creates one if it is undefined. Returns its id. */
export async function saveDashboard(
  game: string,
  dashboard: Dashboard | undefined,
  changes: Input<'SaveDashboardInput'>,
): Promise<string> {
  const input = { id: dashboard?.id, version: dashboard?.version, ...changes };
  return (await mutate(SAVE_DASHBOARD, { game, input })).saveDashboard.id;
}
