import type { VNode } from 'preact';
import { DASHBOARDS } from '../dashboards/api.js';
import { Board } from '../dashboards/board.js';
import { SavedCharts } from '../dashboards/saved-charts.js';
import { DashboardSettings } from '../dashboards/settings.js';
import { usePage } from '../page.js';
import { DialogButton } from '../parts/dialog.js';
import { Empty, Query } from '../parts/query.js';
import { viewUrl } from '../url.js';
import './dashboards.css';

/** The value of the URL parameter `dashboard` that lists the saved charts instead. */
const ALL_CHARTS = 'charts';

/** The Dashboards view: the team's dashboards, one at a time, and its saved charts. */
export function Dashboards(): VNode {
  const { game, params } = usePage();
  return (
    <Query query={DASHBOARDS} variables={{ game: game.slug }}>
      {({ game: { charts, dashboards } }) => {
        const tabs = [
          ...dashboards,
          ...(charts.length > 0 ? [{ id: ALL_CHARTS, name: 'All saved charts' }] : []),
        ];
        const chosen = params.get('dashboard') ?? tabs[0]?.id;
        const dashboard = dashboards.find(({ id }) => id === chosen);
        return (
          <>
            <div class="tabs">
              {tabs.map(({ id, name }) => (
                <a
                  key={id}
                  href={viewUrl(game.slug, 'dashboards', { dashboard: id })}
                  aria-current={id === chosen}
                >
                  {name}
                </a>
              ))}
              <DialogButton key="new" label="New dashboard" look="quiet" needs="ANALYST">
                {(close) => <DashboardSettings onClose={close} />}
              </DialogButton>
            </div>
            {dashboard ? (
              <Board key={dashboard.id} dashboard={dashboard} charts={charts} />
            ) : tabs.length === 0 ? (
              <Empty action={<a href={viewUrl(game.slug, 'overview')}>Open the overview</a>}>
                There are no dashboards yet. An analyst starts one with Save, on any chart.
              </Empty>
            ) : chosen === ALL_CHARTS && charts.length > 0 ? (
              <SavedCharts charts={charts} dashboards={dashboards} />
            ) : (
              <Empty>That dashboard has been deleted. Choose another above.</Empty>
            )}
          </>
        );
      }}
    </Query>
  );
}
