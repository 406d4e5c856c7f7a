import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { graphql, mutate } from '../api.js';
import { playerFilter } from '../filters/builder.js';
import { usePage } from '../page.js';
import { Controls } from '../parts/controls.js';
import { dateRange } from '../parts/date-range.js';
import { ActionButton, DialogButton, FormButton } from '../parts/dialog.js';
import { SelectField } from '../parts/form.js';
import { Empty } from '../parts/query.js';
import { navigate, viewUrl } from '../url.js';
import { saveDashboard, tilesOf, type Chart, type Dashboard, type Tile as Place } from './api.js';
import { DashboardSettings } from './settings.js';
import { describeScope, narrowed, Tile } from './tile.js';

const DELETE = graphql(`
  mutation DeleteDashboard($game: String!, $id: ID!) {
    deleteDashboard(game: $game, id: $id)
  }
`);

/** One dashboard: its charts, a filter of the viewer's own, and the buttons that change it for everyone. */
export function Board({ dashboard, charts }: { dashboard: Dashboard; charts: Chart[] }): VNode {
  const page = usePage();
  const { game, params } = page;
  /** While the charts are being arranged, their places so far, and the dashboard as it was when that began. */
  const [draft, setDraft] = useState<{ places: Place[]; of: Dashboard } | null>(null);
  const places = draft?.places ?? tilesOf(dashboard);
  const saved = new URLSearchParams(dashboard.parameters);
  const unused = charts.filter(({ id }) => !places.some(({ chartId }) => chartId === id));
  const scope = describeScope(saved, game);

  // Moving an element takes the focus from it, so the button that was pressed is given it back.
  const pressed = useRef<Element | null>(null);
  useLayoutEffect(() => {
    if (pressed.current instanceof HTMLElement) pressed.current.focus();
    pressed.current = null;
  });
  const arrange = (changed: Place[]): void => {
    pressed.current = document.activeElement;
    setDraft({ places: changed, of: draft?.of ?? dashboard });
  };

  return (
    <>
      <div class="heading">
        <h2>{dashboard.name}</h2>
        <ActionButton
          label={draft ? 'Save the layout' : 'Arrange'}
          look={draft ? 'primary' : undefined}
          needs="ANALYST"
          run={async () => {
            if (!draft) arrange(places);
            else
              await saveDashboard(game.slug, draft.of, { tiles: places }).finally(() => {
                setDraft(null);
              });
          }}
        />
        {draft ? (
          <ActionButton
            label="Cancel"
            run={() => {
              setDraft(null);
            }}
          />
        ) : (
          <>
            {unused.length > 0 && (
              <FormButton
                label="Add a chart"
                needs="ANALYST"
                title="Add a saved chart"
                submit="Add the chart"
                onSubmit={({ text }) =>
                  saveDashboard(game.slug, dashboard, {
                    tiles: [...places, { chartId: text('chart'), isWide: false }],
                  })
                }
              >
                <SelectField label="Chart" name="chart" options={unused.map(({ id, name }) => [id, name])} />
              </FormButton>
            )}
            <DialogButton label="Edit" needs="ANALYST">
              {(close) => <DashboardSettings dashboard={dashboard} onClose={close} />}
            </DialogButton>
            <FormButton
              label="Delete"
              needs="ADMIN"
              title="Delete this dashboard?"
              submit="Delete the dashboard"
              isDangerous
              onSubmit={async () => {
                await mutate(DELETE, { game: game.slug, id: dashboard.id });
                navigate(viewUrl(game.slug, 'dashboards'));
              }}
            >
              <p>
                “{dashboard.name}” will be gone for everyone. Its charts stay saved. This can’t be undone.
              </p>
            </FormButton>
          </>
        )}
      </div>
      {scope && <p class="note">For everyone: {scope}</p>}
      {places.length === 0 ? (
        <Empty action={<a href={viewUrl(game.slug, 'retention')}>Open Retention</a>}>
          This dashboard has no charts yet. An analyst adds one with Save, on any chart.
        </Empty>
      ) : (
        <Controls of={[dateRange(page, 'Dates', 'As saved'), playerFilter(page)]} />
      )}
      {places.map(({ chartId, isWide }, at) => {
        const chart = charts.find(({ id }) => id === chartId);
        return (
          chart && (
            <Tile
              key={chartId}
              chart={chart}
              isWide={isWide}
              filter={narrowed(saved, params)}
              actions={
                draft ? (
                  <PlaceButtons places={places} at={at} name={chart.name} onChange={arrange} />
                ) : undefined
              }
            />
          )
        );
      })}
    </>
  );
}

/** The buttons that move, resize and remove the chart whose index in `places` is `at`. */
function PlaceButtons({
  places,
  at,
  name,
  onChange,
}: {
  places: Place[];
  at: number;
  name: string;
  onChange: (places: Place[]) => void;
}): VNode {
  const place = places[at]!;
  const others = places.toSpliced(at, 1);
  const changes: [string, Place[]][] = [
    ['Earlier', others.toSpliced(Math.max(0, at - 1), 0, place)],
    ['Later', others.toSpliced(at + 1, 0, place)],
    [place.isWide ? 'Narrower' : 'Wider', places.with(at, { ...place, isWide: !place.isWide })],
    ['Remove', others],
  ];
  return (
    <>
      {changes.map(([label, changed]) => (
        <button
          aria-label={`${label}: ${name}`}
          onClick={() => {
            onChange(changed);
          }}
        >
          {label}
        </button>
      ))}
    </>
  );
}
