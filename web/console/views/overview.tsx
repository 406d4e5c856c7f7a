import type { VNode } from 'preact';
import { graphql } from '../api.js';
import { playerFilter } from '../filters/builder.js';
import { shows, usePage } from '../page.js';
import { NoData } from '../parts/catalogue.js';
import { Controls } from '../parts/controls.js';
import { dateRange } from '../parts/date-range.js';
import { Query } from '../parts/query.js';
import { Health, HEALTH_CARDS } from './overview/health.js';
import { TREND_CARDS, Trends } from './overview/trends.js';
import { Yesterday, YESTERDAY } from './overview/yesterday.js';

const LAST_DAY = graphql(`
  query LastDay($game: String!) {
    game(slug: $game) {
      retention(input: { offsets: [1], cohortPeriod: MONTH }) {
        through
      }
    }
  }
`);

/** The Overview view: yesterday's figures, their trends, and anything that has gone wrong. */
export function Overview(): VNode {
  const page = usePage();
  const [during, where] = [dateRange(page, 'Dates of the charts'), playerFilter(page)];
  return (
    <>
      <Query query={LAST_DAY} variables={{ game: page.game.slug }}>
        {({
          game: {
            retention: { through },
          },
        }) =>
          through === null ? (
            <NoData>This game has no activity yet. What is sent shows here within a minute.</NoData>
          ) : (
            <>
              <Controls of={[during, where]} />
              {shows(page, YESTERDAY) && <Yesterday through={through} where={where.value} />}
              {shows(page, ...TREND_CARDS) && <Trends input={{ during: during.value, where: where.value }} />}
            </>
          )
        }
      </Query>
      {shows(page, ...HEALTH_CARDS) && <Health />}
    </>
  );
}
