import './setup.css';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { graphql } from '../api.js';
import { playerFilter } from '../filters/builder.js';
import { useMay, usePage } from '../page.js';
import { choice, Controls, itemChoice } from '../parts/controls.js';
import { Empty, Query } from '../parts/query.js';
import { setParams } from '../url.js';
import { NewExperimentButton } from './experiments/form.js';
import { ExperimentHeading, Variants } from './experiments/manage.js';
import { Planner } from './experiments/planner.js';
import { RESULTS, Results } from './experiments/results.js';
import { DEFINITION } from './experiments/definition.js';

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

/** The Experiments view: plans an A/B test, runs one, and shows its verdicts under the chosen kind of analysis. */
export function Experiments(): VNode {
  const { game, params, onlyCard } = usePage();
  const isAdmin = useMay('ADMIN');
  const isPlanning = params.has('plan') && onlyCard === null;
  return (
    <Query query={KEYS} variables={{ game: game.slug }}>
      {({ game: { experiments } }) => {
        const keys = experiments.nodes.map((each) => each.key);
        const key = keys.length > 0 ? itemChoice(params, 'experiment', 'Experiment', keys) : null;
        const analysis = choice(params, 'analysis', 'Analysis', [
          ['SEQUENTIAL', 'Sequential'],
          ['FIXED_HORIZON', 'Fixed horizon (one look)'],
          ['BAYESIAN', 'Bayesian'],
        ]);
        return (
          <>
            <Controls of={key ? [key, analysis] : [analysis]}>
              <button
                aria-expanded={isPlanning}
                onClick={() => {
                  setParams({ plan: isPlanning ? null : 'rate' });
                }}
              >
                Plan a test
              </button>
              <NewExperimentButton />
            </Controls>
            {isPlanning && <Planner isFixedHorizon={analysis.value === 'FIXED_HORIZON'} />}
            {key ? (
              <OneExperiment key={key.value} name={key.value} analysis={analysis.value} />
            ) : (
              <Empty>
                This game has no experiments yet. Plan a test to see how many players it needs
                {isAdmin ? ', and then create it.' : '. An admin can then create it.'}
              </Empty>
            )}
          </>
        );
      }}
    </Query>
  );
}

/** The definition is asked for apart from the results, so that a test whose results fail can still be stopped. */
function OneExperiment({
  name,
  analysis,
}: {
  name: string;
  analysis: 'SEQUENTIAL' | 'FIXED_HORIZON' | 'BAYESIAN';
}): VNode {
  const page = usePage();
  const { game, onlyCard } = page;
  const filter = playerFilter(page, 'Players in the results');
  const where = filter.value;
  // The filter is offered once there is someone to filter, and stays while a changed one loads.
  const isFilterShown = useRef(false);
  const variables = { game: game.slug, key: name };
  return (
    <Query query={DEFINITION} variables={variables}>
      {({ game: { experiment: definition } }) =>
        definition ? (
          <>
            {onlyCard === null && <ExperimentHeading {...definition} />}
            <Query
              query={RESULTS}
              variables={{ ...variables, analysis, where }}
              header={(data) => {
                isFilterShown.current ||= where !== null || (data?.game.experiment?.results.players ?? 0) > 0;
                return isFilterShown.current && <Controls of={[filter]} />;
              }}
            >
              {({ game: { experiment } }) =>
                experiment && (
                  <Results isBayesian={analysis === 'BAYESIAN'} isFiltered={where !== null} {...experiment} />
                )
              }
            </Query>
            {onlyCard === null && <Variants {...definition} />}
          </>
        ) : (
          <Empty>This game has no experiment “{name}”. Choose another above.</Empty>
        )
      }
    </Query>
  );
}
