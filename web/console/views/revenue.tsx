import type { VNode } from 'preact';
import { graphql } from '../api.js';
import { breakdownChoice } from '../filters/breakdown.js';
import { playerFilter } from '../filters/builder.js';
import { shows, usePage } from '../page.js';
import { Controls, periodChoice } from '../parts/controls.js';
import { dateRange } from '../parts/date-range.js';
import { Empty, Query } from '../parts/query.js';
import { viewUrl } from '../url.js';
import { Campaigns, CAMPAIGNS } from './revenue/campaigns.js';
import { Forecast, FORECAST } from './revenue/forecast.js';
import { OVER_TIME, RevenueOverTime } from './revenue/over-time.js';

/** Unlike `Game.revenueSettings`, a report's include the events that were found by their usual names. */
const REVENUE_EVENTS = graphql(`
  query RevenueEvents($game: String!) {
    game(slug: $game) {
      campaigns(input: { offsets: [0] }) {
        revenueSettings {
          event
        }
      }
    }
  }
`);

/** The Revenue view: what was earned, what a player will be worth, and which campaigns pay back. */
export function Revenue(): VNode {
  const page = usePage();
  const [period, during, breakdown, where] = [
    periodChoice(page.params, 'Period', 'WEEK'),
    dateRange(page, 'Dates'),
    breakdownChoice(page),
    playerFilter(page),
  ];
  const audience = { where: where.value, breakdown: breakdown.value };
  return (
    <Query query={REVENUE_EVENTS} variables={{ game: page.game.slug }}>
      {({ game: { campaigns } }) =>
        campaigns.revenueSettings.length === 0 ? (
          <Empty
            action={<a href={viewUrl(page.game.slug, 'settings')}>Choose a revenue event in Settings</a>}
          >
            This game has no revenue event yet.
          </Empty>
        ) : (
          <>
            <Controls of={[period, during, breakdown, where]} />
            {shows(page, OVER_TIME) && (
              <RevenueOverTime
                input={{ ...audience, during: during.value, period: period.value }}
                nameOf={breakdown.nameOf}
              />
            )}
            {shows(page, FORECAST) && (
              <Forecast input={{ ...audience, started: during.value }} nameOf={breakdown.nameOf} />
            )}
            {shows(page, CAMPAIGNS) && (
              <Campaigns input={{ ...audience, during: during.value }} nameOf={breakdown.nameOf} />
            )}
          </>
        )
      }
    </Query>
  );
}
