import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { breakdownChoice } from '../filters/breakdown.js';
import { playerFilter } from '../filters/builder.js';
import { describeEvent } from '../filters/filters.js';
import { counted, duration, formatNumber, percent } from '../format.js';
import { usePage } from '../page.js';
import { Card } from '../parts/card.js';
import { WithEvents } from '../parts/catalogue.js';
import { COLOURS, Legend, limitSeries } from '../parts/chart.js';
import { choice, Controls } from '../parts/controls.js';
import { dateRange } from '../parts/date-range.js';
import { Query, Warnings } from '../parts/query.js';
import type { Column } from '../parts/table.js';
import { setParams } from '../url.js';
import { stepsControl } from './funnel-steps.js';
import './funnels.css';
import { PlayerList } from './players/list.js';

const FUNNEL = graphql(`
  query Funnel($game: String!, $input: FunnelInput!) {
    game(slug: $game) {
      funnel(input: $input) {
        warnings
        series {
          name
          steps {
            players
            pending
            rate
            stepRate
            medianSeconds
          }
        }
      }
    }
  }
`);

interface Series {
  name: string;
  steps: ResultOf<typeof FUNNEL>['game']['funnel']['series'][number]['steps'];
}

/** The Funnels view: how many players complete each of a sequence of events, and who drops off. */
export function Funnels(): VNode {
  return <WithEvents>{(events) => <FunnelReport events={events.map(({ name }) => name)} />}</WithEvents>;
}

function FunnelReport({ events }: { events: string[] }): VNode {
  const page = usePage();
  const { params } = page;
  const steps = stepsControl(params, events);
  const within = choice(
    params,
    'within',
    'Within',
    [
      ['1', '1 hour'],
      ['24', '1 day'],
      ['168', '7 days'],
      ['720', '30 days'],
    ],
    '168',
  );
  const order = choice(params, 'order', 'Order', [
    ['SEQUENTIAL', 'In this order'],
    ['STRICT', 'With nothing between'],
    ['ANY', 'In any order'],
  ]);
  const [during, breakdown, where] = [dateRange(page, 'Entered'), breakdownChoice(page), playerFilter(page)];
  const funnel = {
    steps: steps.value,
    withinHours: Number(within.value),
    order: order.value,
    during: during.value,
    where: where.value,
  };
  const labels = steps.value.map((step, at) =>
    order.value === 'ANY' ? `Any ${at + 1} of the steps` : `${at + 1}. ${describeEvent(step)}`,
  );
  const listed = Number(params.get('list'));

  return (
    <>
      <Controls of={[steps]} />
      <Controls of={[within, order, during, breakdown, where]} />
      <Query
        query={FUNNEL}
        variables={{ game: page.game.slug, input: { ...funnel, breakdown: breakdown.value } }}
      >
        {({ game: { funnel: report } }) => {
          const series = report.series
            .filter((each) => each.steps[0]!.players > 0)
            .map((each) => ({ ...each, name: breakdown.nameOf(each) }));
          const rows = labels.flatMap((step, at) =>
            series.map(({ name, steps }) => ({ ...steps[at]!, step, series: name })),
          );
          const [drawn, truncationNote] = limitSeries(series);
          const columns: Column<(typeof rows)[number]>[] = [
            ['Step', (row) => row.step],
            ['Series', (row) => row.series],
            ['Players', (row) => row.players],
            ['Of the first step', (row) => row.rate, percent],
            ['Of the step before', (row) => row.stepRate, percent],
            ['Can still go on', (row) => row.pending],
            ['Median time from the step before', (row) => row.medianSeconds, duration],
          ];
          return (
            <>
              <Warnings of={report.warnings} />
              <Card
                title="Funnel"
                isWide
                note={`Each player’s furthest attempt.${page.onlyCard ? '' : ' Choose a step to list its players.'}${truncationNote}`}
                rows={rows}
                columns={columns}
                empty="Nobody took the first step. Choose another, or widen the choices above."
              >
                <StepBars labels={labels} series={drawn} listed={listed} />
              </Card>
              {page.onlyCard === null && labels[listed - 1] !== undefined && (
                <StepPlayers funnel={funnel} step={listed} />
              )}
              {rows.length > 0 && <Card title="Steps" isWide rows={rows} columns={columns} />}
            </>
          );
        }}
      </Query>
    </>
  );
}

/** Draws each step as a button with a bar for each series. `listed` is the step whose players are shown, from 1. */
function StepBars({ labels, series, listed }: { labels: string[]; series: Series[]; listed: number }): VNode {
  const isStill = usePage().onlyCard !== null;
  const total = (at: number, key: 'players' | 'pending'): number =>
    series.reduce((sum, { steps }) => sum + steps[at]![key], 0);
  return (
    <>
      <Legend series={series.map(({ name }) => name)} />
      <ol class="funnel">
        {labels.map((label, at) => {
          const pending = at > 0 ? total(at - 1, 'pending') : 0;
          const content = (
            <>
              <span>
                <strong>{label}</strong>{' '}
                {at > 0 && series.length === 1 && (
                  <span class="note">
                    {formatNumber(total(at - 1, 'players') - total(at, 'players') - pending)} dropped off
                    before it
                    {pending > 0 && `, and ${formatNumber(pending)} can still reach it`}
                  </span>
                )}
              </span>
              {series.map(({ steps }, index) => (
                <span
                  class="bar"
                  style={{ '--share': String(steps[at]!.rate ?? 0), '--colour': COLOURS[index] }}
                >
                  <span>
                    <b>{percent(steps[at]!.rate ?? 0)}</b> {counted(steps[at]!.players, 'player')}
                  </span>
                </span>
              ))}
            </>
          );
          return (
            <li>
              {isStill ? (
                <div>{content}</div>
              ) : (
                <button
                  aria-pressed={listed === at + 1}
                  onClick={() => {
                    setParams({ list: listed === at + 1 ? null : String(at + 1), who: null });
                  }}
                >
                  {content}
                </button>
              )}
            </li>
          );
        })}
      </ol>
    </>
  );
}

/** Lists the players who dropped off just before a step, who reached it, or who dropped off just after it. */
function StepPlayers({ funnel, step }: { funnel: Input<'FunnelInput'>; step: number }): VNode {
  const options = [
    ['before', `Dropped off before step ${step}`],
    ['after', `Dropped off after step ${step}`],
    ['reached', `Reached step ${step}`],
  ] as const;
  const who = choice(
    usePage().params,
    'who',
    'Who',
    options.filter(([key]) => key !== (step === 1 ? 'before' : step === funnel.steps.length ? 'after' : '')),
  );
  const progress =
    who.value === 'reached'
      ? { step }
      : { step: who.value === 'before' ? step - 1 : step, droppedOff: true, pending: false };
  return (
    <PlayerList
      title={`Players at step ${step}`}
      controls={who.view}
      where={{ funnel: { of: funnel, ...progress } }}
    />
  );
}
