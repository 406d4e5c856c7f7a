import type { VNode } from 'preact';
import { DASHBOARDS } from '../dashboards/api.js';
import { Board } from '../dashboards/board.js';
import { SavedCharts } from '../dashboards/saved-charts.js';
import { DashboardSettings } from '../dashboards/settings.js';
import { usePage } from '../page.js';
import { Notes, notesBetween } from '../parts/annotations.js';
import { Panel } from '../parts/card.js';
import { DialogButton } from '../parts/dialog.js';
import { Empty, Query } from '../parts/query.js';
import { viewUrl } from '../url.js';
import './dashboards.css';

/** The values of the URL parameter `dashboard` that list the saved charts, or the notes on days, instead. */
const [ALL_CHARTS, ALL_NOTES] = ['charts', 'notes'];

/** The Dashboards view: the team's dashboards, one at a time, and its saved charts and notes. */
export function Dashboards(): VNode {
  const { game, params } = usePage();
  return (
    <Query query={DASHBOARDS} variables={{ game: game.slug }}>
      {({ game: { charts, dashboards } }) => {
        const tabs = [
          ...dashboards,
          ...(charts.length > 0 ? [{ id: ALL_CHARTS, name: 'All saved charts' }] : []),
          ...(game.annotations.length > 0 ? [{ id: ALL_NOTES, name: 'All notes' }] : []),
        ];
        const chosen = params.get('dashboard') ?? dashboards[0]?.id ?? ALL_CHARTS;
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
            ) : chosen === ALL_NOTES ? (
              <Panel title="Notes" isWide note="Each is marked on every chart that shows its day.">
                <Notes of={notesBetween(game, '', '9999')} isFolded={false} />
              </Panel>
            ) : chosen === ALL_CHARTS && charts.length === 0 ? (
              <Empty action={<a href={viewUrl(game.slug, 'overview')}>Open the overview</a>}>
                No chart is saved yet. An analyst saves one, and starts a dashboard, with Save on any chart.
              </Empty>
            ) : chosen === ALL_CHARTS ? (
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
