import type { VNode } from 'preact';
import { graphql, mutate } from '../api.js';
import { humanise } from '../format.js';
import { useMay, usePage } from '../page.js';
import { Panel } from '../parts/card.js';
import { FormButton } from '../parts/dialog.js';
import { Field } from '../parts/form.js';
import { Table, type Column } from '../parts/table.js';
import { SAVE_CHART, type Chart, type Dashboard } from './api.js';
import { chartUrl } from './tile.js';

const DELETE = graphql(`
  mutation DeleteChart($game: String!, $id: ID!) {
    deleteChart(game: $game, id: $id)
  }
`);

/** Lists a game's saved charts, with the dashboards that each is on. */
export function SavedCharts({ charts, dashboards }: { charts: Chart[]; dashboards: Dashboard[] }): VNode {
  const game = usePage().game.slug;
  const actions: Column<Chart> = [
    'Actions',
    () => null,
    undefined,
    (chart) => (
      <>
        <FormButton
          label="Rename"
          name={`Rename ${chart.name}`}
          look="quiet"
          title="Rename this chart"
          submit="Rename the chart"
          onSubmit={({ text }) => mutate(SAVE_CHART, { game, input: { ...chart, name: text('name') } })}
        >
          <Field label="Name" name="name" required maxLength={200} defaultValue={chart.name} />
        </FormButton>
        <FormButton
          label="Delete"
          name={`Delete ${chart.name}`}
          look="quiet"
          needs="ADMIN"
          title="Delete this chart?"
          submit="Delete the chart"
          isDangerous
          onSubmit={() => mutate(DELETE, { game, id: chart.id })}
        >
          <p>“{chart.name}” will leave every dashboard. This can’t be undone.</p>
        </FormButton>
      </>
    ),
  ];
  return (
    <Panel title="Saved charts" isWide>
      <Table
        label="Saved charts"
        rows={charts}
        columns={[
          [
            'Chart',
            ({ name }) => name,
            undefined,
            (chart) => <a href={chartUrl(game, chart)}>{chart.name}</a>,
          ],
          ['View', ({ view }) => humanise(view)],
          [
            'Dashboards',
            ({ id }) =>
              dashboards
                .filter(({ tiles }) => tiles.some(({ chart }) => chart.id === id))
                .map(({ name }) => name)
                .join(', ') || null,
          ],
          ...(useMay('ANALYST') ? [actions] : []),
        ]}
      />
    </Panel>
  );
}
