import * as Plot from '@observablehq/plot';
import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql, type Input } from '../../api.js';
import { signedPercent, formatNumber, percent, pValue, humanise } from '../../format.js';
import { Prose } from '../../parts/prose.js';
import { Warnings } from '../../parts/query.js';
import { Card, Tiles } from '../../parts/card.js';
import { Chart, labelledRows, MAIN_COLOUR } from '../../parts/chart.js';
import { usePage } from '../../page.js';
import type { Column } from '../../parts/table.js';

export const RESULTS = graphql(`
  query Experiment($game: String!, $key: String!, $analysis: Analysis!, $where: PlayerFilter) {
    game(slug: $game) {
      experiment(key: $key) {
        status
        variants {
          key
        }
        results(analysis: $analysis, where: $where) {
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
              verdict {
                outcome
                morePlayers
                summary
              }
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

const FILTERED =
  'These results are of the players who match the filter today. They mislead if a variant can change who matches, as it can who paid or who stayed.';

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

const OUTCOMES: Record<Input<'VerdictOutcome'>, [label: string, colour?: string]> = {
  BETTER: ['Better', 'success'],
  WORSE: ['Worse', 'error'],
  NOT_KNOWN_YET: ['Not known yet'],
  INCONCLUSIVE: ['Inconclusive'],
  BROKEN_SPLIT: ['Broken split', 'error'],
};

/** Prepares one end of an interval for the table. The API sends an infinite end as ±`Number.MAX_VALUE`. */
function intervalEnd(end: number | undefined): number | string | undefined {
  return Math.abs(end ?? 0) === Number.MAX_VALUE ? 'no limit' : end;
}

/** An experiment's verdicts, and the numbers behind them. */
export function Results({
  status,
  variants,
  results,
  isBayesian,
  isFiltered,
}: Experiment & { isBayesian: boolean; isFiltered: boolean }): VNode {
  const isEmbedded = usePage().onlyCard !== null;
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
    ['Verdict', (row) => (row.verdict ? OUTCOMES[row.verdict.outcome][0] : significanceLabel(row))],
  ];
  return (
    <>
      <Warnings of={isFiltered ? [FILTERED, ...results.warnings] : results.warnings} />
      {!isEmbedded && (
        <Tiles
          of={[
            ['Status', humanise(status), `${variants.length} variants`],
            [
              'Players',
              formatNumber(results.players),
              `who saw one variant${isFiltered ? ' and match the filter' : ''}`,
            ],
            [
              'Sample ratio p',
              results.sampleRatioPValue === null ? '–' : pValue(results.sampleRatioPValue),
              'below 0.001 means a broken split',
            ],
          ]}
        />
      )}
      {!isBayesian && rows.length > 0 && <Verdicts rows={rows.filter(({ verdict }) => verdict)} />}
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
        empty={
          results.metrics.length === 0
            ? 'The experiment has no metric. An admin can edit it to add one.'
            : status === 'DRAFT'
              ? 'This is a draft. Nobody is assigned a variant until it is started.'
              : isFiltered
                ? 'No player who has seen a variant matches the filter. Widen it above.'
                : 'No player has seen a variant yet. Have the game track an exposure when one does, as shown below.'
        }
      />
    </>
  );
}

function Verdicts({ rows }: { rows: Row[] }): VNode {
  const columns: Column<Row>[] = [
    ['Metric', (row) => row.metric],
    ['Variant', (row) => row.key],
    ['Verdict', ({ verdict }) => OUTCOMES[verdict!.outcome][0]],
    ['More players', ({ verdict }) => verdict!.morePlayers],
    ['Summary', ({ verdict }) => verdict!.summary],
  ];
  const note =
    rows.some(({ verdict }) => verdict!.morePlayers) &&
    'Numbers of players are for all variants together, and give an 80% chance of an answer. They are rough, and move as results come in.';
  return (
    <Card title="Verdict" isWide rows={rows} columns={columns} note={note}>
      <ul class="verdicts">
        {rows.map(({ verdict }) => {
          const [label, colour = ''] = OUTCOMES[verdict!.outcome];
          return (
            <li>
              <span class={`badge ${colour}`}>{label}</span>
              <p>
                <Prose of={verdict!.summary} />
              </p>
            </li>
          );
        })}
      </ul>
    </Card>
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
