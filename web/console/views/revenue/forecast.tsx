import * as Plot from '@observablehq/plot';
import type { VNode } from 'preact';
import { graphql, type Input } from '../../api.js';
import type { BreakdownControl } from '../../filters/breakdown.js';
import { formatNumber, money, moneyIn, percent } from '../../format.js';
import { usePage } from '../../page.js';
import { Card } from '../../parts/card.js';
import { Chart, limitSeries } from '../../parts/chart.js';
import { choice } from '../../parts/controls.js';
import { Query } from '../../parts/query.js';

const QUERY = graphql(`
  query Forecast($game: String!, $input: ForecastInput!) {
    game(slug: $game) {
      forecast(input: $input) {
        currency
        warnings
        series {
          name
          size
          observedDays
          points {
            offset
            retention {
              value
            }
            revenuePerPlayer {
              value
              interval {
                low
                high
              }
            }
          }
        }
      }
    }
  }
`);

export const FORECAST = 'Value of a player';
const OFFSETS = [0, 1, 3, 7, 14, 21, 30, 45, 60, 90, 120, 180, 270, 365];

interface Point {
  series: string;
  size: number;
  offset: number;
  value: number;
  low: number;
  high: number;
  isObserved: boolean;
  retention?: number;
}

/** Charts what the players who started on the chosen dates have brought in, for each of them, and will have. */
export function Forecast({
  input,
  nameOf,
}: { input: Input<'ForecastInput'> } & Pick<BreakdownControl, 'nameOf'>): VNode {
  const { game, params } = usePage();
  const horizon = choice(
    params,
    'horizon',
    'Up to',
    [30, 90, 180, 365].map((day) => [String(day), `Day ${day}`]),
    '180',
  );
  const offsets = OFFSETS.filter((offset) => offset <= Number(horizon.value));
  return (
    <Query query={QUERY} variables={{ game: game.slug, input: { ...input, offsets } }}>
      {({ game: { forecast } }) => {
        const rows = forecast.series.flatMap((each) =>
          each.points.flatMap(({ offset, revenuePerPlayer, retention }): Point[] =>
            revenuePerPlayer
              ? [
                  {
                    series: nameOf(each),
                    size: each.size,
                    offset,
                    value: revenuePerPlayer.value,
                    ...revenuePerPlayer.interval,
                    isObserved: offset <= (each.observedDays ?? -1),
                    retention: retention?.value,
                  },
                ]
              : [],
          ),
        );
        const [drawn, truncationNote] = limitSeries([...new Set(rows.map(({ series }) => series))]);
        return (
          <Card
            title={FORECAST}
            isWide
            warnings={[...forecast.warnings, horizon.warning ?? []].flat()}
            controls={horizon.view}
            note={`Net revenue for each player who started on the chosen dates. A dashed line is a forecast, and its band is the 95% interval.${truncationNote}`}
            rows={rows}
            empty="There is too little to forecast from. Widen the choices above."
            columns={[
              ['Series', (row) => row.series],
              ['Day', (row) => row.offset],
              ['Kind', (row) => (row.isObserved ? 'Observed' : 'Forecast')],
              [forecast.currency ?? 'Value', (row) => row.value, money],
              ['Low', (row) => row.low, money],
              ['High', (row) => row.high, money],
              ['Retention', (row) => row.retention, percent],
            ]}
          >
            {drawn.map((name) => (
              <p class="headline">
                {summarise(
                  rows.findLast(({ series }) => series === name)!,
                  forecast.currency,
                )}
              </p>
            ))}
            <ValueChart
              points={rows.filter(({ series }) => drawn.includes(series))}
              series={drawn}
              currency={forecast.currency}
            />
          </Card>
        );
      }}
    </Query>
  );
}

function summarise(
  { series, size, offset, value, low, high, isObserved }: Point,
  currency: string | null,
): string {
  const worth = `${moneyIn(currency)(value)} each by day ${offset}`;
  return `${series} (${formatNumber(size)}): ${isObserved ? `${worth}, as observed.` : `a forecast of ${worth}, and likely between ${money(low)} and ${money(high)}.`}`;
}

function ValueChart({
  points,
  series,
  currency,
}: {
  points: Point[];
  series: string[];
  currency: string | null;
}): VNode {
  const channels = { x: 'offset', y: 'value', stroke: 'series', z: 'series' };
  // The dashed line begins at the last observed point, so that it joins the solid one.
  const ahead = points.filter(
    (point, at) =>
      !point.isObserved || (points[at + 1]?.series === point.series && !points[at + 1]!.isObserved),
  );
  return (
    <Chart
      label="Revenue for each player, by days since their start"
      series={series}
      plot={(width) => ({
        x: { label: 'Days since the start', labelArrow: false, ticks: width / 120 },
        y: {
          label: currency ?? 'Amount',
          labelArrow: false,
          zero: true,
          nice: true,
          grid: true,
          ticks: 5,
          tickFormat: formatNumber,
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
          Plot.line(
            points.filter(({ isObserved }) => isObserved),
            { ...channels, strokeWidth: 2, marker: 'dot' },
          ),
          Plot.line(ahead, { ...channels, strokeWidth: 2, strokeDasharray: '5 5' }),
          Plot.tip(
            points,
            Plot.pointer({
              ...channels,
              title: (point: Point) =>
                `${point.series}\nDay ${point.offset}: ${money(point.value)} (${money(point.low)} to ${money(point.high)})`,
            }),
          ),
        ],
      })}
    />
  );
}
