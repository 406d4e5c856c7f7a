import type { VNode } from 'preact';
import { graphql } from '../../api.js';
import { counted, formatNumber } from '../../format.js';
import { usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { choice } from '../../parts/controls.js';
import { Field, Form, type FormValues } from '../../parts/form.js';
import { Query } from '../../parts/query.js';
import { setParams } from '../../url.js';

const PLAN = graphql(`
  query PlanExperiment($input: ExperimentPlanInput!) {
    planExperiment(input: $input) {
      playersPerVariant
    }
  }
`);

/** The plan's URL parameters, with their defaults. */
const DEFAULTS = { rate: '', mean: '', deviation: '', lift: '5', variants: '2', metrics: '1', daily: '' };
type Name = keyof typeof DEFAULTS;

/** The panel that says how many players a test needs. */
export function Planner({ isFixedHorizon }: { isFixedHorizon: boolean }): VNode {
  const { params } = usePage();
  const kind = choice(params, 'plan', 'The metric is', [
    ['rate', 'A rate'],
    ['mean', 'An average'],
  ]);
  const isRate = kind.value === 'rate';
  const text = (name: Name): string => params.get(name) ?? DEFAULTS[name];
  const number = (name: Name): number => Number(text(name));
  const field = (name: Name, label: string, limits: object = {}): VNode => (
    <Field
      key={name}
      label={label}
      name={name}
      type="number"
      step="any"
      required
      defaultValue={text(name)}
      {...limits}
    />
  );
  const calculate = (values: FormValues): void => {
    setParams(Object.fromEntries(Object.keys(DEFAULTS).map((name) => [name, values.text(name)])));
  };
  const input = {
    mean: isRate ? number('rate') / 100 : number('mean'),
    deviation: isRate ? null : number('deviation'),
    lift: number('lift') / 100,
    comparisons: (number('variants') - 1) * number('metrics'),
    analysis: isFixedHorizon ? 'FIXED_HORIZON' : 'SEQUENTIAL',
  } as const;
  const describe = (perVariant: number): string => {
    const total = perVariant * number('variants');
    const days =
      number('daily') > 0
        ? ` They take about ${counted(Math.ceil(total / number('daily')), 'day')} to join.`
        : '';
    return `You need ${counted(perVariant, 'player')} in each variant, or ${formatNumber(total)} in all.${days}`;
  };
  return (
    <Panel
      title="Plan a test"
      isWide
      note={`For an 80% chance of detecting the change at the 5% level, with an even split and ${isFixedHorizon ? 'one look at the end' : 'a sequential test, which you may look at any time'}. The change is relative: 5% of a rate of 40% takes it to 42%.`}
    >
      <Form submit="Calculate" onSubmit={calculate}>
        <div class="field-grid">
          {kind.view}
          {isRate
            ? field('rate', 'Rate today (%)', { min: 0, max: 100 })
            : [field('mean', 'Average today'), field('deviation', 'Standard deviation', { min: 0 })]}
          {field('lift', 'Change to detect (%)')}
          {field('variants', 'Variants', { min: 2, max: 20, step: 1 })}
          {field('metrics', 'Metrics', { min: 1, max: 20, step: 1 })}
          {field('daily', 'New players a day', { min: 1, required: false, placeholder: 'optional' })}
        </div>
      </Form>
      <div role="status">
        {text(kind.value) !== '' && (
          <Query query={PLAN} variables={{ input }}>
            {({ planExperiment }) => <p class="headline">{describe(planExperiment.playersPerVariant)}</p>}
          </Query>
        )}
      </div>
    </Panel>
  );
}
