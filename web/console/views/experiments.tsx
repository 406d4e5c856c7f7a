import * as Plot from '@observablehq/plot';
import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../api.js';
import { signedPercent, formatNumber, percent, pValue, humanise } from '../format.js';
import { Query, Empty, Warnings } from '../parts/query.js';
import { Card, Tiles } from '../parts/card.js';
import { Chart, labelledRows, MAIN_COLOUR } from '../parts/chart.js';
import { choice, Controls, itemChoice } from '../parts/controls.js';
import { usePage } from '../page.js';
import type { Column } from '../parts/table.js';

const KEYS = graphql(`
  query Experiments($game: String!) {
    game(slug: $game) {
      experiments(first: 1000) {
        nodes {
          key
        }
      }
    }
  }
`);

const RESULTS = graphql(`
  query Experiment($game: String!, $key: String!, $analysis: Analysis!) {
    game(slug: $game) {
      experiment(key: $key) {
        description
        status
        variants {
          key
        }
        results(analysis: $analysis) {
          players
          sampleRatioPValue
          warnings
          metrics {
            key
            variants {
              key
              players
              uncounted
              mean
              reason
              absolute {
                adjustedPValue
                chanceToWin
              }
              relative {
                estimate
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
  }
`);

type Experiment = NonNullable<ResultOf<typeof RESULTS>['game']['experiment']>;
/** One variant's result on one metric. */
type Row = Experiment['results']['metrics'][number]['variants'][number] & { metric: string };

const SIGNIFICANCE_LABELS = ['Clear difference', 'No clear difference'];

/** The significance level below which a difference counts as clear. */
const ALPHA = 0.05;

/** The chart clips intervals at this multiple of the largest lift, or of 100% if every lift is smaller. */
const CHART_RANGE = 3;

/**
 * Says whether a variant clearly differs from the control, by its adjusted p-value or, in a Bayesian analysis, by its
 * chance to win. Without a comparison it returns "Withheld" if the API gives a reason, and otherwise null.
 */
function significanceLabel({ absolute, reason }: Row): string | null {
  if (!absolute) return reason && 'Withheld';
  const { adjustedPValue, chanceToWin } = absolute;
  const tailProbability = adjustedPValue ?? 2 * Math.min(chanceToWin!, 1 - chanceToWin!);
  return SIGNIFICANCE_LABELS[tailProbability < ALPHA ? 0 : 1]!;
}

/** Prepares one end of an interval for the table. The API sends an infinite end as ±`Number.MAX_VALUE`. */
function intervalEnd(end: number | undefined): number | string | undefined {
  return Math.abs(end ?? 0) === Number.MAX_VALUE ? 'no limit' : end;
}

/** The Experiments view: the results of one A/B test, under the chosen kind of analysis. */
export function Experiments(): VNode {
  const {
    game: { slug: game },
    params,
  } = usePage();
  return (
    <Query query={KEYS} variables={{ game }}>
      {({ game: { experiments } }) => {
        if (experiments.nodes.length === 0)
          return (
            <Empty>
              This game has no experiments yet. Start one in GraphiQL, with the mutation createExperiment.
            </Empty>
          );
        const key = itemChoice(
          params,
          'experiment',
          'Experiment',
          experiments.nodes.map((each) => each.key),
        );
        const analysis = choice(params, 'analysis', 'Analysis', [
          ['SEQUENTIAL', 'Sequential'],
          ['FIXED_HORIZON', 'Fixed horizon (one look)'],
          ['BAYESIAN', 'Bayesian'],
        ]);
        return (
          <>
            <Controls of={[key, analysis]} />
            <Query query={RESULTS} variables={{ game, key: key.value, analysis: analysis.value }}>
              {({ game: { experiment } }) =>
                experiment ? (
                  <Results name={key.value} isBayesian={analysis.value === 'BAYESIAN'} {...experiment} />
                ) : (
                  <Empty>This game has no experiment “{key.value}”. Choose another above.</Empty>
                )
              }
            </Query>
          </>
        );
      }}
    </Query>
  );
}

function Results({
  name,
  description,
  status,
  variants,
  results,
  isBayesian,
}: Experiment & { name: string; isBayesian: boolean }): VNode {
  const rows =
    results.players === 0
      ? []
      : results.metrics.flatMap(({ key, variants }) =>
          variants.map((variant): Row => ({ ...variant, metric: key })),
        );
  const compared = rows.filter(({ relative }) => relative);
  const columns: Column<Row>[] = [
    ['Metric', (row) => row.metric],
    ['Variant', (row) => row.key],
    ['Players', (row) => row.players],
    ['Uncounted', (row) => row.uncounted],
    ['Mean', (row) => row.mean],
    ['Lift', ({ relative, reason }) => relative?.estimate ?? reason, signedPercent],
    ['Low', ({ relative }) => intervalEnd(relative?.interval.low), signedPercent],
    ['High', ({ relative }) => intervalEnd(relative?.interval.high), signedPercent],
    isBayesian
      ? ['Chance to win', ({ absolute }) => absolute?.chanceToWin, percent]
      : ['Adjusted p', ({ absolute }) => absolute?.adjustedPValue, pValue],
    ['Verdict', significanceLabel],
  ];
  return (
    <>
      {description && <p class="note">{description}</p>}
      <Warnings of={results.warnings} />
      <Tiles
        of={[
          [name, humanise(status), `${variants.length} variants`],
          ['Players', formatNumber(results.players), 'who saw one variant'],
          [
            'Sample ratio p',
            results.sampleRatioPValue === null ? '–' : pValue(results.sampleRatioPValue),
            'below 0.001 means a broken split',
          ],
        ]}
      />
      {compared.length > 0 && (
        <Card
          title={`Lift over ${variants[0]!.key}`}
          isWide
          rows={compared}
          columns={columns}
          note={`With 95% intervals. An arrow marks one that goes on beyond the chart.${isBayesian ? '' : " A difference is clear if its p-value is under 0.05 after Holm's correction."}`}
        >
          <LiftChart rows={compared} />
        </Card>
      )}
      <Card
        title="Results"
        isWide
        rows={rows}
        columns={columns}
        note="A player is uncounted until their measurement window has ended, or if they lack the metric's property."
        empty="Nothing is measured yet. Give the experiment a metric, and call recordExposures when players see their variants."
      />
    </>
  );
}

/** Plots each variant's lift with its interval. An arrowhead marks an interval that is clipped at the chart's edge. */
function LiftChart({ rows }: { rows: Row[] }): VNode {
  const edge = CHART_RANGE * Math.max(1, ...rows.map(({ relative }) => Math.abs(relative!.estimate)));
  const effects = rows.map((row, y) => {
    const { estimate, interval } = row.relative!;
    return {
      y,
      estimate,
      low: Math.max(-edge, interval.low),
      high: Math.min(edge, interval.high),
      verdict: significanceLabel(row),
    };
  });
  const arrows = effects.flatMap(({ y, low, high, verdict }) =>
    [low, high].filter((x) => Math.abs(x) === edge).map((x) => ({ y, x, verdict, angle: 90 * Math.sign(x) })),
  );
  return (
    <Chart
      label="Each variant's lift, with its interval"
      series={SIGNIFICANCE_LABELS}
      colours={[MAIN_COLOUR, 'var(--muted)']}
      plot={(width) => {
        const { axis, layout } = labelledRows(
          rows.map(({ metric, key }) => `${metric}: ${key}`),
          width,
          40,
        );
        return {
          ...layout,
          x: {
            label: 'Lift',
            labelArrow: false,
            nice: true,
            grid: true,
            ticks: width / 160,
            tickFormat: signedPercent,
          },
          marks: [
            axis,
            Plot.ruleX([0]),
            Plot.ruleY(effects, {
              y: 'y',
              x1: 'low',
              x2: 'high',
              stroke: 'verdict',
              strokeWidth: 3,
              strokeLinecap: 'round',
            }),
            Plot.dot(arrows, { y: 'y', x: 'x', fill: 'verdict', r: 5, symbol: 'triangle', rotate: 'angle' }),
            Plot.dot(effects, { y: 'y', x: 'estimate', fill: 'verdict', r: 5 }),
            Plot.text(effects, {
              y: 'y',
              x: 'estimate',
              text: ({ estimate }: { estimate: number }) => signedPercent(estimate),
              dy: -13,
              fill: 'currentColor',
              stroke: 'var(--card)',
            }),
          ],
        };
      }}
    />
  );
}
