import * as Plot from '@observablehq/plot';
import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { breakdownChoice } from '../filters/breakdown.js';
import { playerFilter } from '../filters/builder.js';
import { compact, counted, formatNumber, percent, roundPercent } from '../format.js';
import { usePage } from '../page.js';
import { Card } from '../parts/card.js';
import { WithEvents } from '../parts/catalogue.js';
import { Chart, limitSeries, MAIN_COLOUR } from '../parts/chart.js';
import { Controls, inactiveChoice, pickOne } from '../parts/controls.js';
import { dateRange } from '../parts/date-range.js';
import { Empty, Query, Warnings } from '../parts/query.js';
import type { Column } from '../parts/table.js';
import { EventNamesButton } from './event-names.js';

const PROGRESSION = graphql(`
  query Progression($game: String!, $input: ProgressionInput!) {
    game(slug: $game) {
      progression(input: $input) {
        warnings
        series {
          name
          levels {
            level
            players
            completedBy
            attempts
            winRate
            medianAttempts
            leftHere
            leftAfterCompleting
            leaveRate
            isWall
          }
        }
      }
    }
  }
`);

type Level = ResultOf<typeof PROGRESSION>['game']['progression']['series'][number]['levels'][number];
interface Series {
  name: string;
  levels: Level[];
}

const MAX_NAMED = 5;
const ROLES = [
  ['start', 'A level is started'],
  ['complete', 'A level is completed'],
  ['fail', 'A level is failed'],
  ['levelProperty', 'The property that names the level'],
] as const;

function settingIn(params: URLSearchParams): Input<'LevelSettingInput'> {
  const step = (role: string): { event: string } | undefined =>
    params.get(role) ? { event: params.get(role)! } : undefined;
  return {
    start: step('start'),
    complete: step('complete'),
    fail: step('fail'),
    levelProperty: params.get('levelProperty') || undefined,
  };
}

/** The Levels view: where players leave, and how hard each level is. */
export function Levels(): VNode {
  return <WithEvents>{() => <LevelReport />}</WithEvents>;
}

function LevelReport(): VNode {
  const page = usePage();
  const [inactive, during, breakdown, where] = [
    inactiveChoice(page.params),
    dateRange(page, 'Dates'),
    breakdownChoice(page),
    playerFilter(page),
  ];
  const input = {
    ...settingIn(page.params),
    inactiveDays: Number(inactive.value),
    during: during.value,
    where: where.value,
    breakdown: breakdown.value,
  };
  return (
    <>
      <Controls of={[inactive, during, breakdown, where]}>
        <EventNamesButton roles={ROLES} toSetting={(names) => ({ levelSetting: settingIn(names) })} />
      </Controls>
      <Query query={PROGRESSION} variables={{ game: page.game.slug, input }}>
        {({ game: { progression } }) => {
          const series = progression.series
            .filter(({ levels }) => levels.length > 0)
            .map((each) => ({ ...each, name: breakdown.nameOf(each) }));
          return (
            <>
              <Warnings of={progression.warnings} />
              {series.length === 0 ? (
                <Empty>
                  No level was played. Widen the choices above, or name the events that start and end a level.
                </Empty>
              ) : (
                <>
                  <Leavers series={series} />
                  <WinRates series={series} />
                  <LevelTable series={series} />
                </>
              )}
            </>
          );
        }}
      </Query>
    </>
  );
}

/** The x axis of a chart by level, with as many labels as fit. */
function levelAxis(levels: string[], width: number): Plot.ScaleOptions {
  const labelWidth = 16 + 7 * Math.max(...levels.map(({ length }) => length));
  const step = Math.ceil((levels.length * labelWidth) / (width - 70));
  return {
    type: 'band',
    domain: levels,
    ticks: levels.filter((_, at) => at % step === 0),
    label: 'Level',
    tickSize: 0,
  };
}

/** Names the level that loses the most players, and any wall: a level that loses far more of its players than its neighbours. */
function summarise(levels: Level[]): string {
  const worst = levels.reduce((most, level) => (level.leftHere > most.leftHere ? level : most));
  if (worst.leftHere === 0) return 'Nobody has left at any level yet.';
  const tied = levels.filter(({ leftHere }) => leftHere === worst.leftHere).map(({ level }) => level);
  const named = tied.length > MAX_NAMED ? [...tied.slice(0, MAX_NAMED), 'others'] : tied;
  const walls = levels
    .filter(({ isWall }) => isWall)
    .map(({ level, leaveRate }) => `level ${level} (${percent(leaveRate)})`);
  return [
    tied.length > 1
      ? `Levels ${new Intl.ListFormat('en').format(named)} lose the most players: ${formatNumber(worst.leftHere)} each.`
      : `Level ${worst.level} loses the most players: ${formatNumber(worst.leftHere)}, which is ${percent(worst.leaveRate)} of those who reach it.`,
    walls.length === 0
      ? 'No level is a wall.'
      : `${walls.length === 1 ? 'The wall is' : 'The walls are'} at ${new Intl.ListFormat('en').format(walls)}.`,
  ].join(' ');
}

function Leavers({ series }: { series: Series[] }): VNode {
  const shown = pickOne(usePage().params, 'series', 'Series', series, ({ name }) => name);
  const { levels } = shown.value;
  const hasWall = levels.some(({ isWall }) => isWall);
  return (
    <Card
      title="Where players leave"
      isWide
      controls={shown.view}
      note={
        shown.warning ??
        'A player leaves at the last level that they played. A wall loses a far greater share than the levels around it.'
      }
      rows={levels}
      columns={[
        ['Level', (row) => row.level],
        ['Players', (row) => row.players],
        ['Left here', (row) => row.leftHere],
        ['Share who left', (row) => row.leaveRate, percent],
      ]}
    >
      <p class="headline">{summarise(levels)}</p>
      <Chart
        label="Players who left, by level"
        series={hasWall ? ['Level', 'Wall'] : []}
        plot={(width) => ({
          x: levelAxis(
            levels.map(({ level }) => level),
            width,
          ),
          y: {
            label: 'Players who left',
            labelArrow: false,
            grid: true,
            nice: true,
            ticks: 5,
            tickFormat: (count: number) => (Number.isInteger(count) ? compact(count) : ''),
          },
          marks: [
            Plot.barY(levels, {
              x: 'level',
              y: 'leftHere',
              fill: hasWall ? ({ isWall }: Level) => (isWall ? 'Wall' : 'Level') : MAIN_COLOUR,
            }),
            Plot.tip(
              levels,
              Plot.pointerX({
                x: 'level',
                y: 'leftHere',
                title: (row: Level) =>
                  `Level ${row.level}\n${formatNumber(row.leftHere)} of ${counted(row.players, 'player')} left (${percent(row.leaveRate)})`,
              }),
            ),
          ],
        })}
      />
    </Card>
  );
}

function rowsOf(series: Series[]): (Level & { series: string })[] {
  return series.flatMap(({ name, levels }) => levels.map((level) => ({ ...level, series: name })));
}

function WinRates({ series }: { series: Series[] }): VNode {
  const [drawn, truncationNote] = limitSeries(series);
  const points = rowsOf(drawn).filter(({ winRate }) => winRate !== null);
  const levels = [...new Set(points.map(({ level }) => level))].sort(
    new Intl.Collator('en', { numeric: true }).compare,
  );
  const channels = { x: 'level', y: 'winRate', stroke: 'series', z: 'series' };
  return (
    <Card
      title="Win rate"
      isWide
      note={`Completions, as a share of completions and failures.${truncationNote}`}
      rows={rowsOf(series).filter(({ winRate }) => winRate !== null)}
      empty="No level has been completed or failed. Name those events above."
      columns={[
        ['Series', (row) => row.series],
        ['Level', (row) => row.level],
        ['Attempts', (row) => row.attempts],
        ['Win rate', (row) => row.winRate, percent],
      ]}
    >
      <Chart
        label="Win rate by level"
        series={drawn.map(({ name }) => name)}
        plot={(width) => ({
          x: levelAxis(levels, width),
          y: {
            label: 'Won',
            labelArrow: false,
            domain: [0, 1],
            grid: true,
            ticks: 5,
            tickFormat: roundPercent,
          },
          marks: [
            Plot.line(points, { ...channels, strokeWidth: 2, marker: levels.length <= 60 ? 'dot' : null }),
            Plot.tip(
              points,
              Plot.pointer({
                ...channels,
                title: (row: (typeof points)[number]) =>
                  `${row.series}\nLevel ${row.level}: ${percent(row.winRate!)} of ${counted(row.attempts, 'attempt')}`,
              }),
            ),
          ],
        })}
      />
    </Card>
  );
}

function LevelTable({ series }: { series: Series[] }): VNode {
  type Row = ReturnType<typeof rowsOf>[number];
  return (
    <Card
      title="Every level"
      isWide
      rows={rowsOf(series)}
      columns={[
        ...(series.length > 1 ? [['Series', (row) => row.series] satisfies Column<Row>] : []),
        ['Level', (row) => row.level],
        ['Wall', (row) => (row.isWall ? 'Yes' : '')],
        ['Players', (row) => row.players],
        ['Completed it', (row) => row.completedBy],
        ['Win rate', (row) => row.winRate, percent],
        ['Median attempts', (row) => row.medianAttempts],
        ['Left here', (row) => row.leftHere],
        ['After completing it', (row) => row.leftAfterCompleting],
        ['Share who left', (row) => row.leaveRate, percent],
      ]}
    />
  );
}
