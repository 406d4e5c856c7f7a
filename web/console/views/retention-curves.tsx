import * as Plot from '@observablehq/plot';
import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../api.js';
import { formatNumber, percent, roundPercent } from '../format.js';
import { Card } from '../parts/card.js';
import { Chart, limitSeries } from '../parts/chart.js';

/** The days after a player's start at which the console measures retention. */
export const OFFSETS = [0, 1, 2, 3, 4, 5, 6, 7, 10, 14, 21, 28, 30, 60, 90];

export const CURVE = graphql(`
  fragment Curve on RetentionCurve @_unmask {
    size
    points {
      offset
      label
      eligible
      retained
      rate
      interval {
        low
        high
      }
    }
  }
`);

export type Curve = ResultOf<typeof CURVE>;

interface Props {
  title: string;
  series: { name: string; overall: Curve }[];
  isWide?: boolean;
  warnings?: string[];
}

/** A card that charts each series' retention rate by day, with a band for its confidence interval. */
export function RetentionCurves({ title, series, isWide, warnings }: Props): VNode {
  const rowsOf = (some: Props['series']): (Curve['points'][number] & { series: string })[] =>
    some.flatMap((each) => each.overall.points.map((point) => ({ ...point, series: each.name })));
  const [drawn, truncationNote] = limitSeries(series);
  // Day 0 is left out of the chart: its rate is nearly 100%, which would flatten the rest of the curve.
  const points = rowsOf(drawn).flatMap((row) =>
    row.interval && row.offset > 0 ? { ...row, ...row.interval } : [],
  );
  const channels = { x: 'offset', y: 'rate', stroke: 'series', z: 'series' };

  return (
    <Card
      title={title}
      isWide={isWide}
      warnings={warnings}
      note={`Pooled over the players who are old enough, with 95% intervals.${truncationNote}`}
      rows={rowsOf(series.filter(({ overall }) => overall.size > 0))}
      empty="No player matches. Widen the choices above."
      columns={[
        ['Series', (row) => row.series],
        ['Day', (row) => row.offset],
        ['Eligible', (row) => row.eligible],
        ['Retained', (row) => row.retained],
        ['Rate', (row) => row.rate, percent],
        ['Low', (row) => row.interval?.low, percent],
        ['High', (row) => row.interval?.high, percent],
      ]}
    >
      {points.length > 0 && (
        <Chart
          label={title}
          series={drawn.map((each) => each.name)}
          plot={() => ({
            x: {
              type: 'sqrt',
              label: 'Days since the start, on a square-root scale',
              labelArrow: false,
              ticks: [1, 3, 7, 14, 30, 60, 90].filter(
                (day) => day <= Math.max(...points.map(({ offset }) => offset)),
              ),
            },
            y: {
              label: 'Retained',
              labelArrow: false,
              zero: true,
              nice: true,
              grid: true,
              ticks: 5,
              tickFormat: roundPercent,
            },
            marks: [
              Plot.areaY(points, {
                x: 'offset',
                y1: 'low',
                y2: 'high',
                z: 'series',
                fill: 'series',
                fillOpacity: 0.14,
              }),
              Plot.line(points, { ...channels, strokeWidth: 2, marker: 'dot' }),
              Plot.tip(
                points,
                Plot.pointer({
                  ...channels,
                  title: (row: (typeof points)[number]) =>
                    `${row.series}\n${row.label}: ${percent(row.rate!)} (${percent(row.low)} to ${percent(row.high)})\n${formatNumber(row.retained)} of ${formatNumber(row.eligible)}`,
                }),
              ),
            ],
          })}
        />
      )}
    </Card>
  );
}
