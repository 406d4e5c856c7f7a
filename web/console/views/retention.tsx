import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../api.js';
import { formatNumber, labelOf, percent } from '../format.js';
import { Query, Warnings } from '../parts/query.js';
import { seriesName, WithAudience, type Audience } from '../parts/audience.js';
import { Card } from '../parts/card.js';
import { choice, Controls, dateRange, optionsFromNames, periodChoice } from '../parts/controls.js';
import { HeatMap, type HeatCell } from '../parts/heat-map.js';
import type { Column } from '../parts/table.js';
import { CURVE, OFFSETS, RetentionCurves, type Curve } from './retention-curves.js';

const MODES = graphql(`
  query Modes($game: String!) {
    game(slug: $game) {
      eventStats(input: { events: ["battle"], groupBy: ["mode"] }, first: 100) {
        groups {
          key
        }
      }
    }
  }
`);

const RETENTION = graphql(
  `
    query Retention($game: String!, $input: RetentionInput!) {
      game(slug: $game) {
        retention(input: $input) {
          through
          warnings
          series {
            name
            overall {
              ...Curve
              ratios {
                label
                value
              }
            }
            cohorts {
              from
              curve {
                size
                points {
                  eligible
                  retained
                  rate
                }
                ratios {
                  value
                }
              }
            }
          }
        }
      }
    }
  `,
  [CURVE],
);

type Report = ResultOf<typeof RETENTION>['game']['retention'];
type Series = Report['series'][number];
type Point = Pick<Curve['points'][number], 'eligible' | 'retained' | 'rate'>;

/** The Retention view: retention curves, ratios between days, and a heat map of cohorts. */
export function Retention({ game }: { game: string }): VNode {
  return (
    <Query query={MODES} variables={{ game }}>
      {({ game: { eventStats } }) => (
        <WithAudience game={game}>
          {(audience) => (
            <RetentionReport
              game={game}
              modes={eventStats.groups.flatMap(({ key: [mode] }) => (mode == null ? [] : labelOf(mode)))}
              {...audience}
            />
          )}
        </WithAudience>
      )}
    </Query>
  );
}

/** The controls and results of the Retention view, once the game's modes and player filters have loaded. */
function RetentionReport({
  game,
  modes,
  where,
  breakdown,
}: Audience & { game: string; modes: string[] }): VNode {
  const kind = choice('kind', 'Kind', [
    ['BOUNDED', 'On that day'],
    ['UNBOUNDED', 'On that day or later'],
  ]);
  const cohortPeriod = periodChoice('Cohorts by', 'WEEK');
  const mode = choice('mode', 'Returned to mode', [['', 'Any activity'], ...optionsFromNames(modes)]);
  const started = dateRange('Started from');
  const input = {
    kind: kind.value,
    cohortPeriod: cohortPeriod.value,
    offsets: OFFSETS,
    returnedBy: mode.value ? { modes: [mode.value] } : null,
    where: where.value,
    breakdown: breakdown.value,
    started: started.value,
  };
  const isSplit = breakdown.value !== null;
  return (
    <>
      <Controls of={[kind, cohortPeriod, mode, where, breakdown, started]} />
      <Query query={RETENTION} variables={{ game, input }}>
        {({ game: { retention } }) => (
          <>
            <Warnings of={retention.warnings} />
            <RetentionCurves title="Retention curve" series={retention.series} isSplit={isSplit} />
            {retention.series.some(({ overall }) => overall.size > 0) && (
              <>
                <Ratios series={retention.series} isSplit={isSplit} />
                <Cohorts {...retention} isSplit={isSplit} />
              </>
            )}
          </>
        )}
      </Query>
    </>
  );
}

/** A table of retention ratios such as D7/D3, with a row for each series and, without a breakdown, for each cohort. */
function Ratios({ series, isSplit }: { series: Series[]; isSplit: boolean }): VNode {
  const rows: Series['cohorts'] = [
    ...series.map((each) => ({ from: seriesName(each, isSplit), curve: each.overall })),
    ...(isSplit ? [] : series[0]!.cohorts),
  ];
  return (
    <Card
      title="Ratios"
      note="D7/D3 is those retained on day 7 over those on day 3, among players old enough for both."
      rows={rows}
      columns={[
        [isSplit ? 'Series' : 'Cohort', (row) => row.from],
        ['Players', ({ curve }) => curve.size],
        ...series[0]!.overall.ratios.map(({ label }, at): Column<(typeof rows)[number]> => [
          label,
          ({ curve }) => curve.ratios[at]!.value,
          (value) => value.toFixed(2),
        ]),
      ]}
    />
  );
}

/** A heat map of one series' retention by cohort and day, shaded relative to the highest rate after day 0. */
function Cohorts({ series, through, isSplit }: Report & { isSplit: boolean }): VNode {
  const shown = choice(
    'series',
    'Series',
    series.map((each) => [seriesName(each, isSplit), seriesName(each, isSplit)]),
  );
  const { overall, cohorts } = series.find((each) => seriesName(each, isSplit) === shown.value)!;
  const rows: Series['cohorts'] = [{ from: 'All', curve: overall }, ...cohorts];
  const highest = Math.max(
    0.01,
    ...rows.flatMap(({ curve }) => curve.points.slice(1).map(({ rate }) => rate ?? 0)),
  );
  const cellOf = ({ rate, retained, eligible }: Point): HeatCell =>
    rate === null
      ? { text: '', level: null, title: 'Too recent to measure' }
      : {
          text: percent(rate),
          level: rate / highest,
          title: `${formatNumber(retained)} of ${formatNumber(eligible)}`,
        };

  return (
    <Card
      title="Cohorts"
      isWide
      controls={shown.view}
      note={`Hatched cells are too recent to measure. Days are counted through ${through ?? 'none yet'}.`}
      rows={rows}
      columns={[
        ['Cohort', (row) => row.from],
        ['Players', ({ curve }) => curve.size],
        ...overall.points.map(({ label }, at): Column<(typeof rows)[number]> => [
          label,
          ({ curve }) => curve.points[at]!.rate,
          percent,
        ]),
      ]}
    >
      <HeatMap
        label="Retention by cohort"
        headers={['Cohort', 'Players', ...overall.points.map(({ label }) => label)]}
        rows={rows.map(({ from, curve }) => ({
          name: from,
          cells: [{ text: formatNumber(curve.size) }, ...curve.points.map(cellOf)],
        }))}
      />
    </Card>
  );
}
