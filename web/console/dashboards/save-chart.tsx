import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { ask } from '../api.js';
import { usePage } from '../page.js';
import { DialogButton, FormDialog } from '../parts/dialog.js';
import { Field, type FormValues } from '../parts/form.js';
import { announce } from '../parts/notice.js';
import { Select, type Option } from '../parts/select.js';
import { useQuery } from '../parts/use-query.js';
import { subjectOf, urlWith, viewUrl } from '../url.js';
import { DASHBOARDS, SAVE_CHART, saveDashboard, tilesOf } from './api.js';

interface Props {
  /** The title of the card to save. */
  card: string;
  isWide: boolean;
}

const NEW_DASHBOARD = 'new';

/** The button that saves a card with the view's current choices, and can put it on a dashboard. */
export function SaveChartButton(props: Props): VNode {
  return (
    <DialogButton label="Save" needs="ANALYST">
      {(close) => <SaveChartDialog {...props} onClose={close} />}
    </DialogButton>
  );
}

function SaveChartDialog({ card, isWide, onClose }: Props & { onClose: () => void }): VNode {
  const { game, view, params } = usePage();
  const { data, isLoading } = useQuery(DASHBOARDS, { game: game.slug });
  const { charts = [], dashboards = [] } = data?.game ?? {};
  // A link from a saved chart has its id, so that a changed chart is offered under its old name.
  const opened = charts.find((chart) => chart.id === params.get('chart') && chart.card === card);
  const [typedName, setName] = useState<string>();
  const name = typedName ?? opened?.name ?? card;
  const [target, setTarget] = useState('');
  // If the chart is saved but the dashboard is refused, a second try must not make a second chart.
  const savedId = useRef<string>(undefined);
  const replaced = charts.find((chart) => chart.name === name.trim() && chart.id !== savedId.current);

  const save = async (form: FormValues): Promise<void> => {
    const parameters = urlWith(
      { ...subjectOf(params), game: null, view: null, chart: null, list: null, who: null, after: null },
      params,
    ).slice(1);
    const input = { id: replaced?.id ?? savedId.current, name, view, card, parameters };
    const chartId = (await ask(SAVE_CHART, { game: game.slug, input })).saveChart.id;
    if (!replaced) savedId.current = chartId;

    const dashboard = dashboards.find(({ id }) => id === target);
    const tiles = tilesOf(dashboard);
    if (!tiles.some((tile) => tile.chartId === chartId)) tiles.push({ chartId, isWide });
    const id =
      target === ''
        ? null
        : await saveDashboard(game.slug, dashboard, {
            name: dashboard?.name ?? form.text('dashboard'),
            tiles,
          });
    announce(
      <>
        “{name}” is saved.{' '}
        <a href={viewUrl(game.slug, 'dashboards', { dashboard: id ?? 'charts' })}>
          Open {id ? 'the dashboard' : 'the saved charts'}
        </a>
      </>,
    );
  };

  return (
    <FormDialog
      title="Save this chart"
      submit={replaced ? 'Replace the chart' : 'Save the chart'}
      isDangerous={replaced !== undefined}
      onSubmit={save}
      onClose={onClose}
    >
      <Field
        label="Name"
        required
        maxLength={200}
        value={name}
        hint={
          replaced
            ? 'A saved chart has this name. Replacing it changes it on every dashboard, and can’t be undone.'
            : 'Everyone who can read this game will see it. Relative dates keep moving.'
        }
        onInput={({ currentTarget }) => {
          setName(currentTarget.value);
        }}
      />
      <div aria-busy={isLoading}>
        <Select
          label="Add to"
          value={target}
          options={[
            ['', 'No dashboard'],
            ...dashboards.map(({ id, name }): Option => [id, name]),
            [NEW_DASHBOARD, 'A new dashboard'],
          ]}
          onPick={setTarget}
        />
      </div>
      {target === NEW_DASHBOARD && <Field label="Dashboard name" name="dashboard" required maxLength={200} />}
    </FormDialog>
  );
}
