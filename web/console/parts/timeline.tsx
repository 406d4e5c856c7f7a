import * as Plot from '@observablehq/plot';
import type { VNode } from 'preact';
import type { Input } from '../api.js';
import { addDays, endOfPeriod, today } from '../dates.js';
import { compact, formatDay, formatNumber } from '../format.js';
import { usePage } from '../page.js';
import { Notes, notesBetween, type Note } from './annotations.js';
import { Chart } from './chart.js';

interface Point {
  series: string;
  /** The first day of the point's period. */
  day: string;
  value: number | null;
}

interface Props {
  label: string;
  points: Point[];
  period?: Input<'Period'>;
  format?: (value: number) => string;
  tickFormat?: (value: number) => string;
}

/** A line chart of values by date, with a line for each series and a numbered mark for each of the game's notes. */
export function Timeline({
  label,
  points,
  period = 'DAY',
  format = formatNumber,
  tickFormat = compact,
}: Props): VNode {
  const x = ({ day }: { day: string }): Date => new Date(day);
  const channels = { x, y: 'value', stroke: 'series', z: 'series' };
  const days = [...new Set(points.map(({ day }) => day))].sort();
  const { game } = usePage();
  const end = days.length > 0 ? endOfPeriod(days.at(-1)!, period) : '';
  // A chart that is up to date still lacks its unfinished days, but a note on one of them should show at once.
  const now = today(game.timezone);
  const notes = notesBetween(game, days[0] ?? '', end >= addDays(now, -2) && end < now ? now : end);
  const flags = { x, frameAnchor: 'top' } as const;
  return (
    <>
      <Chart
        label={label}
        series={[...new Set(points.map(({ series }) => series))]}
        plot={(width) => ({
          marginLeft: 56,
          marginTop: notes.length > 0 ? 44 : 28,
          x: {
            type: 'utc',
            label: null,
            ticks: days
              .filter((_, at) => at % Math.ceil(days.length / (width / 90)) === 0)
              .map((day) => new Date(day)),
            tickFormat: '%-d %b\n%Y',
          },
          y: { label, labelArrow: false, zero: true, grid: true, nice: true, ticks: 5, tickFormat },
          marks: [
            Plot.ruleX(notes, { x, stroke: 'var(--muted)', strokeDasharray: '3 3' }),
            Plot.dot(notes, { ...flags, dy: -9, r: 8, fill: 'var(--muted)' }),
            Plot.text(notes, {
              ...flags,
              dy: -9,
              lineAnchor: 'middle',
              text: ({ number }: Note) => String(number),
              fill: 'var(--card)',
              fontSize: 11,
              fontWeight: 600,
            }),
            Plot.line(points, { ...channels, strokeWidth: 2, marker: days.length <= 20 ? 'dot' : null }),
            Plot.tip(
              points,
              Plot.pointer({
                ...channels,
                title: ({ series, day, value }: Point) =>
                  `${period === 'DAY' ? '' : 'From '}${formatDay(day)}\n${series}: ${format(value ?? 0)}`,
              }),
            ),
          ],
        })}
      />
      <Notes of={notes} />
    </>
  );
}
