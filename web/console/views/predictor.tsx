import * as Plot from '@observablehq/plot';
import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../api.js';
import { formatNumber, percent, roundPercent, humanise } from '../format.js';
import { Query, Warnings } from '../parts/query.js';
import { Card, Tiles } from '../parts/card.js';
import { Bars, Chart, MAIN_COLOUR } from '../parts/chart.js';
import { HeatMap } from '../parts/heat-map.js';
import type { Column } from '../parts/table.js';

const MAX_FEATURES = 10;

const PREDICTOR = graphql(`
  query Predictor($id: ID!) {
    model(id: $id) {
      __typename
      warnings
      ... on Predictor {
        target
        algorithm
        verdict
        testRows
        classes
        confusionMatrix
        metrics {
          auc
          logLoss
          accuracy
          r2
          rmse
        }
        baseline {
          auc
          logLoss
          accuracy
          r2
          rmse
        }
        importances {
          feature
          importance
        }
        propensity {
          quality {
            deciles {
              decile
              players
              meanProbability
              rate
              lift
              recall
            }
          }
        }
      }
    }
  }
`);

type Model = Extract<ResultOf<typeof PREDICTOR>['model'], { __typename: 'Predictor' }>;
type Decile = NonNullable<Model['propensity']>['quality']['deciles'][number];

const METRICS = [
  ['auc', 'AUC'],
  ['logLoss', 'Log loss'],
  ['accuracy', 'Accuracy'],
  ['r2', 'R²'],
  ['rmse', 'RMSE'],
] as const;

/** Shows how well a supervised model did on held-out rows, and which features matter most to it. */
export function Predictor({ id }: { id: string }): VNode {
  return (
    <Query query={PREDICTOR} variables={{ id }}>
      {({ model }) =>
        model.__typename === 'Predictor' && (
          <>
            <Warnings of={model.warnings} />
            <Tiles
              of={[
                [
                  `Predicts ${model.target}`,
                  humanise(model.algorithm),
                  `${humanise(model.verdict)}, on ${formatNumber(model.testRows)} held-out rows`,
                ],
                ...METRICS.flatMap(([name, label]): [string, string, string][] => {
                  const [modelValue, baseline] = [model.metrics[name], model.baseline[name]];
                  return modelValue === null
                    ? []
                    : [
                        [
                          label,
                          formatNumber(modelValue),
                          baseline === null ? '' : `baseline ${formatNumber(baseline)}`,
                        ],
                      ];
                }),
              ]}
            />
            {model.propensity && <Deciles rows={model.propensity.quality.deciles} />}
            <ConfusionMatrix {...model} />
            <Card
              title="Top features"
              isWide={!model.confusionMatrix}
              note="How much the loss rises when a feature is shuffled."
              rows={model.importances}
              empty="This model has no importances."
              columns={[
                ['Feature', (row) => row.feature],
                ['Importance', (row) => row.importance, percent],
              ]}
            >
              <Bars
                label="Importance"
                format={roundPercent}
                bars={model.importances
                  .slice(0, MAX_FEATURES)
                  .map(({ feature, importance }) => ({ name: feature, value: importance }))}
              />
            </Card>
          </>
        )
      }
    </Query>
  );
}

/** The calibration and lift charts of a propensity model, whose players are grouped into deciles by score. */
function Deciles({ rows }: { rows: Decile[] }): VNode {
  const probabilityAxis = {
    domain: [0, 1],
    labelArrow: false,
    grid: true,
    ticks: 5,
    tickFormat: roundPercent,
  };
  const dashed = { stroke: 'currentColor', strokeOpacity: 0.5, strokeDasharray: '4 4' };
  const columns: Column<Decile>[] = [
    ['Decile', (row) => row.decile],
    ['Players', (row) => row.players],
  ];
  return (
    <>
      <Card
        title="Calibration"
        note="Each dot is a tenth of the players. On the dashed line, probabilities come true as often as they say."
        rows={rows}
        columns={[
          ...columns,
          ['Predicted', (row) => row.meanProbability, percent],
          ['Happened', (row) => row.rate, percent],
        ]}
      >
        <Chart
          label="What happened against what was predicted"
          plot={() => ({
            x: { ...probabilityAxis, label: 'Predicted' },
            y: { ...probabilityAxis, label: 'Happened' },
            marks: [
              Plot.line(
                [
                  [0, 0],
                  [1, 1],
                ],
                dashed,
              ),
              Plot.line(rows, {
                x: 'meanProbability',
                y: 'rate',
                stroke: MAIN_COLOUR,
                strokeWidth: 2,
                marker: 'dot',
              }),
            ],
          })}
        />
      </Card>
      <Card
        title="Lift"
        note="How many times more often the predicted outcome happened in each tenth of the players than among all of them."
        rows={rows}
        columns={[...columns, ['Lift', (row) => row.lift], ['Recall so far', (row) => row.recall, percent]]}
      >
        <Chart
          label="Lift by decile"
          plot={() => ({
            x: { label: 'Decile, the highest scores first', type: 'band' },
            y: {
              label: 'Lift',
              labelArrow: false,
              grid: true,
              nice: true,
              ticks: 5,
              tickFormat: (lift: number) => `${formatNumber(lift)}×`,
            },
            marks: [
              Plot.barY(rows, { x: 'decile', y: 'lift', fill: MAIN_COLOUR, rx: 2 }),
              Plot.ruleY([1], dashed),
            ],
          })}
        />
      </Card>
    </>
  );
}

function ConfusionMatrix({ classes, confusionMatrix }: Model): VNode | null {
  if (!classes || !confusionMatrix) return null;
  const rows = confusionMatrix.map((counts, at) => ({
    name: classes[at]!,
    counts,
    total: counts.reduce((sum, count) => sum + count, 0),
  }));
  return (
    <Card
      title="Confusion matrix"
      note="A row for what was true, and a column for what was predicted."
      rows={rows}
      columns={[
        ['True', (row) => row.name],
        ...classes.map((name, at): Column<(typeof rows)[number]> => [
          `Predicted ${name}`,
          ({ counts }) => counts[at],
        ]),
      ]}
    >
      <HeatMap
        label="Confusion matrix"
        headers={['Truth', ...classes.map((name) => `Predicted ${name}`)]}
        rows={rows.map(({ name, counts, total }) => ({
          name,
          cells: counts.map((count) => ({
            text: `${formatNumber(count)} (${percent(count / (total || 1))})`,
            level: count / (total || 1),
          })),
        }))}
      />
    </Card>
  );
}
