import type { ComponentChildren, VNode } from 'preact';
import { clausesIn, describeClause } from '../filters/filters.js';
import { humanise } from '../format.js';
import { PageContext, usePage, type Game } from '../page.js';
import { Boundary } from '../parts/boundary.js';
import { REPORTS } from '../reports.js';
import { DATE_PARAMS, FILTERED_VIEWS, urlWith } from '../url.js';
import { HEALTH_CARDS } from '../views/overview/health.js';
import { YESTERDAY } from '../views/overview/yesterday.js';
import { SEGMENT_RETENTION } from '../views/segments.js';
import type { Chart } from './api.js';

const hasDates = (params: URLSearchParams): boolean =>
  DATE_PARAMS.some((name) => params.has(name) && params.get(name) !== 'between');

/** Returns `params` with the filter of `outer` added to their own, and with its dates, if it has any, instead of theirs. */
export function narrowed(params: URLSearchParams, outer: URLSearchParams): URLSearchParams {
  const dates = hasDates(outer) ? DATE_PARAMS.map((name) => [name, outer.get(name)] as const) : [];
  return new URLSearchParams(
    urlWith(
      { where: [...params.getAll('where'), ...outer.getAll('where')], ...Object.fromEntries(dates) },
      params,
    ),
  );
}

/** Returns the URL of the view that a saved chart is from, with the chart's choices. */
export function chartUrl(game: string, { id, view, parameters }: Chart): string {
  return urlWith({ game, view, chart: id }, new URLSearchParams(parameters));
}

interface Props {
  chart: Chart;
  isWide: boolean;
  /** The dashboard's filter and dates. */
  filter: URLSearchParams;
  /** Buttons to show instead of the link to the chart's view. */
  actions?: ComponentChildren;
}

/** Shows a saved chart on a dashboard, by running its view with its choices and keeping only its card. */
export function Tile({ chart, isWide, filter, actions }: Props): VNode {
  const { game } = usePage();
  const View = REPORTS.get(chart.view);
  const params = narrowed(new URLSearchParams(chart.parameters), filter);
  return (
    <PageContext.Provider value={{ game, view: chart.view, params, onlyCard: chart.card, isReport: false }}>
      <section class={isWide ? 'card tile wide' : 'card tile'} aria-label={chart.name}>
        <header>
          <h3>{chart.name}</h3>
          <div class="actions">
            {actions ?? (
              <a href={chartUrl(game.slug, chart)} aria-label={`Open ${chart.name}`}>
                Open
              </a>
            )}
          </div>
        </header>
        <Boundary>
          <Scope chart={chart} filter={filter} />
          {View && <View />}
        </Boundary>
        <p class="missing">
          {humanise(chart.view)} has no “{chart.card}” with these choices. Open the chart to see what it has.
        </p>
      </section>
    </PageContext.Provider>
  );
}

/** Whether a filter of players, and dates, change what a chart shows. */
function narrowingOf({ view, card }: Chart): { takesFilter: boolean; takesDates: boolean } {
  const takesFilter =
    view === 'segments'
      ? card === SEGMENT_RETENTION
      : FILTERED_VIEWS.includes(view) && !HEALTH_CARDS.includes(card);
  return { takesFilter, takesDates: takesFilter && view !== 'experiments' && card !== YESTERDAY };
}

/** Says which players and dates a chart covers, since its controls are not shown, and what of the dashboard's it ignores. */
function Scope({ chart, filter }: Pick<Props, 'chart' | 'filter'>): VNode | null {
  const { game, params } = usePage();
  const { takesFilter, takesDates } = narrowingOf(chart);
  const applied = new URLSearchParams(params);
  if (!takesDates) for (const name of DATE_PARAMS) applied.delete(name);
  const [skipsFilter, skipsDates] = [!takesFilter && filter.has('where'), !takesDates && hasDates(filter)];
  const skipped = skipsDates
    ? `${skipsFilter ? 'filter and ' : ''}dates don’t`
    : skipsFilter && 'filter doesn’t';
  const scope = [
    takesFilter && describeScope(applied, game),
    skipped && `The dashboard’s ${skipped} apply to this chart.`,
  ]
    .filter(Boolean)
    .join(' · ');
  return scope ? <p class="scope">{scope}</p> : null;
}

/** Describes the filter and the dates in `params`. Empty if there are neither. */
export function describeScope(params: URLSearchParams, game: Game): string {
  const [dates, from, to] = DATE_PARAMS.map((name) => params.get(name));
  const range =
    dates && dates !== 'between'
      ? humanise(dates.replaceAll('-', ' '))
      : [from && `From ${from}`, to && `Up to ${to}`];
  return [...clausesIn(params).map((clause) => describeClause(clause, game)), range]
    .flat()
    .filter(Boolean)
    .join(' · ');
}
