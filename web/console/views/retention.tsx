import type { VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { breakdownChoice } from '../filters/breakdown.js';
import { playerFilter } from '../filters/builder.js';
import { labelOf, percent, roundPercent } from '../format.js';
import { usePage } from '../page.js';
import { Card } from '../parts/card.js';
import { NoData } from '../parts/catalogue.js';
import { limitSeries } from '../parts/chart.js';
import { choice, Controls, periodChoice } from '../parts/controls.js';
import { dateRange } from '../parts/date-range.js';
import { Query, Warnings } from '../parts/query.js';
import { optionsFromNames } from '../parts/select.js';
import type { Column } from '../parts/table.js';
import { Timeline } from '../parts/timeline.js';
import { CohortHeatMap, SERIES, type Cohort, type Series } from './retention-cohorts.js';
import { OFFSETS, RetentionCurves } from './retention-curves.js';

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
            ...Series
          }
        }
      }
    }
  `,
  [SERIES],
);

/** The days that games are usually compared on. */
const KEY_DAYS = [1, 7, 30];
const RATIOS = [
  { offset: 3, baseOffset: 1 },
  { offset: 7, baseOffset: 3 },
  { offset: 30, baseOffset: 7 },
];

/** The Retention view: retention curves, their trend, ratios between days, and a heat map of cohorts. */
export function Retention(): VNode {
  return (
    <Query query={MODES} variables={{ game: usePage().game.slug }} isCached>
      {({ game: { eventStats } }) => (
        <RetentionReport
          modes={eventStats.groups.flatMap(({ key: [mode] }) => (mode == null ? [] : labelOf(mode)))}
        />
      )}
    </Query>
  );
}

function RetentionReport({ modes }: { modes: string[] }): VNode {
  const page = usePage();
  const { params } = page;
  const kind = choice(params, 'kind', 'Kind', [
    ['BOUNDED', 'On that day'],
    ['UNBOUNDED', 'On that day or later'],
  ]);
  const cohortPeriod = periodChoice(params, 'Cohorts by', 'WEEK');
  const mode = choice(params, 'mode', 'Returned to mode', [['', 'Any activity'], ...optionsFromNames(modes)]);
  const [started, breakdown, where] = [dateRange(page, 'Started'), breakdownChoice(page), playerFilter(page)];
  const input = {
    kind: kind.value,
    cohortPeriod: cohortPeriod.value,
    offsets: OFFSETS,
    ratios: RATIOS,
    returnedBy: mode.value ? { modes: [mode.value] } : null,
    where: where.value,
    breakdown: breakdown.value,
    started: started.value,
  };
  return (
    <>
      <Controls of={[kind, cohortPeriod, mode, started, breakdown, where]} />
      <Query query={RETENTION} variables={{ game: page.game.slug, input }}>
        {({ game: { retention } }) => {
          if (retention.through === null) return <NoData>This game has no activity yet.</NoData>;
          const series = retention.series.map((each) => ({ ...each, name: breakdown.nameOf(each) }));
          return (
            <>
              <Warnings of={retention.warnings} />
              <RetentionCurves title="Retention curve" series={series} />
              {series.some(({ overall }) => overall.size > 0) && (
                <>
                  <Trend series={series} period={cohortPeriod.value} />
                  {breakdown.value && <Comparison series={series} />}
                  <CohortHeatMap series={series} through={retention.through} />
                  <Ratios series={series} isSplit={breakdown.value !== null} />
                </>
              )}
            </>
          );
        }}
      </Query>
    </>
  );
}

/** Charts each cohort's retention over time: on the key days, or for several series, on the one that is chosen. */
function Trend({ series, period }: { series: Series[]; period: Input<'Period'> }): VNode {
  const isSplit = series.length > 1;
  const day = choice(
    usePage().params,
    'day',
    'Day',
    KEY_DAYS.map((offset) => [String(offset), `D${offset}`]),
  );
  const [drawn, truncationNote] = limitSeries(series);
  const rowsOf = (some: Series[]): { series: string; day: string; value: number; players: number }[] =>
    some.flatMap(({ name, cohorts }) =>
      (isSplit ? [Number(day.value)] : KEY_DAYS).flatMap((offset) =>
        cohorts.flatMap(({ from, curve }) => {
          const { rate, eligible } = curve.points[OFFSETS.indexOf(offset)]!;
          return rate === null || eligible < curve.size
            ? []
            : { series: isSplit ? name : `D${offset}`, day: from, value: rate, players: eligible };
        }),
      ),
    );
  return (
    <Card
      title="Retention over time"
      note={`By the date of the start, for cohorts that are wholly old enough.${truncationNote}`}
      controls={isSplit && day.view}
      rows={rowsOf(series)}
      empty="No cohort is wholly old enough yet. Choose shorter cohorts above."
      columns={[
        ['Cohort', (row) => row.day],
        ['Series', (row) => row.series],
        ['Players', (row) => row.players],
        ['Rate', (row) => row.value, percent],
      ]}
    >
      <Timeline
        label={isSplit ? `D${day.value}` : 'Retained'}
        period={period}
        format={percent}
        tickFormat={roundPercent}
        points={rowsOf(drawn)}
      />
    </Card>
  );
}

/** A table of each series' retention on the key days. */
function Comparison({ series }: { series: Series[] }): VNode {
  return (
    <Card
      title="Side by side"
      isWide
      note="Each rate is of the players who are old enough for that day."
      rows={series}
      columns={[
        ['Series', ({ name }) => name],
        ['Players', ({ overall }) => overall.size],
        ...KEY_DAYS.map((offset): Column<Series> => [
          `D${offset}`,
          ({ overall }) => overall.points[OFFSETS.indexOf(offset)]!.rate,
          percent,
        ]),
      ]}
    />
  );
}

/** A table of retention ratios such as D7/D3, with a row for each series and, without a breakdown, for each cohort. */
function Ratios({ series, isSplit }: { series: Series[]; isSplit: boolean }): VNode {
  const rows: Cohort[] = [
    ...series.map(({ name, overall }) => ({ from: name, curve: overall })),
    ...(isSplit ? [] : series[0]!.cohorts),
  ];
  return (
    <Card
      title="Ratios"
      isWide
      note="D7/D3 is those retained on day 7 over those on day 3, among players old enough for both."
      rows={rows}
      columns={[
        [isSplit ? 'Series' : 'Cohort', (row) => row.from],
        ['Players', ({ curve }) => curve.size],
        ...series[0]!.overall.ratios.map(({ label }, at): Column<Cohort> => [
          label,
          ({ curve }) => curve.ratios[at]!.value,
          (value) => value.toFixed(2),
        ]),
      ]}
    />
  );
}
