import * as Plot from '@observablehq/plot';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { formatNumber } from '../format.js';

export const COLOURS = Array.from({ length: 8 }, (_, n) => `var(--series-${n})`);
/** The colour of a chart that has only one series. */
export const MAIN_COLOUR = COLOURS[0]!;

/** The approximate width of one character of an axis label, in pixels. */
const CHARACTER_WIDTH = 7;
const MAX_LABEL_LINES = 4;

interface Props {
  /** The chart's description for screen readers. */
  label: string;
  /** The names of the series, in the order of their colours. If there are more series than colours, colours repeat. */
  series?: readonly string[];
  colours?: readonly string[];
  plot: (width: number) => Plot.PlotOptions;
}

/** Draws an Observable Plot chart with a legend, and redraws it when its container's width changes. */
export function Chart({ label, series = [], colours = COLOURS, plot }: Props): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => {
      requestAnimationFrame(() => {
        setWidth(frame.current?.clientWidth ?? 0);
      });
    });
    setWidth(frame.current!.clientWidth);
    observer.observe(frame.current!);
    return () => {
      observer.disconnect();
    };
  }, []);

  useLayoutEffect(() => {
    if (width === 0) return;
    const color = series.length > 0 ? { domain: series, range: colours } : undefined;
    const svg = Plot.plot({
      width,
      height: 260,
      marginLeft: 48,
      marginTop: 28,
      marginBottom: 40,
      color,
      ...plot(width),
    });
    // The content security policy forbids Plot's inline style sheet, so charts.css has the same rules.
    svg.querySelector('style')?.remove();
    // Plot labels its groups, which ARIA forbids without a role. The frame has the chart's label.
    for (const group of svg.querySelectorAll('[aria-label]')) {
      group.setAttribute('data-part', group.getAttribute('aria-label')!);
      group.removeAttribute('aria-label');
    }
    frame.current!.replaceChildren(svg);
  });

  return (
    <>
      <Legend series={series} colours={colours} />
      <div class="chart" role="img" aria-label={label} ref={frame} />
    </>
  );
}

/** The key to a chart's colours. A single series needs none. */
export function Legend({
  series,
  colours = COLOURS,
}: {
  series: readonly string[];
  colours?: readonly string[];
}): VNode | null {
  return series.length < 2 ? null : (
    <ul class="legend">
      {series.map((name, at) => (
        <li style={{ '--colour': colours[at % colours.length] }}>{name}</li>
      ))}
    </ul>
  );
}

/** Keeps as many series as there are colours. Also returns a sentence that says so, which is empty if all fit. */
export function limitSeries<Series>(series: readonly Series[]): [Series[], string] {
  return [
    series.slice(0, COLOURS.length),
    series.length > COLOURS.length
      ? ` The chart has the first ${COLOURS.length} series of ${series.length}, and the table has all.`
      : '',
  ];
}

/**
 * Builds the y axis and the layout for a chart that has one row per label. Long labels wrap, and are then truncated.
 * Marks must use a row's index as their y, because two rows may have the same label.
 */
export function labelledRows(
  labels: readonly string[],
  width: number,
  minRowHeight: number,
): { axis: Plot.Markish; layout: Plot.PlotOptions } {
  const longest = Math.max(1, ...labels.map(({ length }) => length));
  const labelWidth = Math.min(width / 2, CHARACTER_WIDTH * longest + 8);
  const lines = Math.min(MAX_LABEL_LINES, Math.ceil((CHARACTER_WIDTH * longest) / labelWidth));
  const maxCharacters = Math.floor((MAX_LABEL_LINES * labelWidth) / CHARACTER_WIDTH);
  // Plot wraps only between words, so a name that is longer than a line is broken here.
  const fullLine = new RegExp(
    `\\S{${Math.max(1, Math.floor(labelWidth / CHARACTER_WIDTH))}}(?=\\S{2})`,
    'gu',
  );
  const tickFormat = (at: number): string =>
    (labels[at]!.length > maxCharacters ? `${labels[at]!.slice(0, maxCharacters)}…` : labels[at]!).replace(
      fullLine,
      '$&\n',
    );
  return {
    axis: Plot.axisY({ tickFormat, tickSize: 0, lineWidth: labelWidth / 13 }),
    layout: {
      marginLeft: labelWidth + 12,
      marginTop: 4,
      height: 44 + Math.max(minRowHeight, 16 * lines + 8) * labels.length,
      y: { domain: [...labels.keys()], type: 'band', padding: 0.25, label: null },
    },
  };
}

interface Bar {
  name: string;
  value: number;
  series?: string;
}

/** A horizontal bar chart, with each bar's value written beside it. */
export function Bars({
  label,
  bars,
  format = formatNumber,
  series,
  colours,
}: {
  label: string;
  bars: Bar[];
  format?: (value: number) => string;
  series?: string[];
  colours?: string[];
}): VNode {
  return (
    <Chart
      label={label}
      series={series}
      colours={colours}
      plot={(width) => {
        const { axis, layout } = labelledRows(
          bars.map(({ name }) => name),
          width,
          bars.length > 6 ? 26 : 44,
        );
        const y = (_: Bar, at: number): number => at;
        return {
          ...layout,
          marginRight: 60,
          x: { label, labelArrow: false, tickFormat: format, ticks: width / 160, grid: true },
          marks: [
            axis,
            Plot.barX(bars, { x: 'value', y, fill: series ? 'series' : MAIN_COLOUR, rx: 2 }),
            Plot.text(bars, {
              x: ({ value }: Bar) => Math.max(0, value),
              y,
              text: ({ value }: Bar) => format(value),
              dx: 6,
              textAnchor: 'start',
            }),
          ],
        };
      }}
    />
  );
}
