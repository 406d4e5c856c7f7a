import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { viewUrl } from '../url.js';
import { graphql } from '../api.js';
import { labelOf, humanise } from '../format.js';
import { Query, Empty } from '../parts/query.js';
import { Card } from '../parts/card.js';
import { choice, Controls, itemChoice } from '../parts/controls.js';
import { usePage } from '../page.js';
import type { Column } from '../parts/table.js';
import { Predictor } from './predictor.js';

const MAX_COMPARED = 6;

const MODELS = graphql(`
  query Models($game: String!) {
    game(slug: $game) {
      models(first: 1000) {
        nodes {
          __typename
          id
          name
          version
          isChampion
        }
      }
    }
  }
`);

const COMPARISON = graphql(`
  query Comparison($ids: [ID!]!) {
    compareModels(ids: $ids) {
      name
      values
      differs
    }
  }
`);

/** One version of a model, which is the result of one training run. The champion is the version that is served. */
type Run = ResultOf<typeof MODELS>['game']['models']['nodes'][number];

const titleOf = ({ version, isChampion }: Run): string =>
  `Version ${version}${isChampion ? ' (champion)' : ''}`;

/** The Models view: the details of one version of a model, and a comparison with its other versions. */
export function Models(): VNode {
  const {
    game: { slug: game },
    params,
  } = usePage();
  return (
    <Query query={MODELS} variables={{ game }}>
      {({ game: { models } }) => {
        if (models.nodes.length === 0)
          return (
            <Empty action={<code>{`comeback run train-propensity --game ${game}`}</code>}>
              There are no models yet. If one is being trained, reload in a moment. Otherwise learn who will
              leave with:
            </Empty>
          );
        const name = itemChoice(params, 'model', 'Model', models.nodes.map((model) => model.name).sort());
        const runs = models.nodes.filter((model) => model.name === name.value);
        if (runs.length === 0)
          return (
            <>
              <Controls of={[name]} />
              <Empty>This game has no model “{name.value}”. Choose another above.</Empty>
            </>
          );
        const champion = runs.find(({ isChampion }) => isChampion) ?? runs[0]!;
        const version = choice(
          params,
          'version',
          'Run',
          runs.map((run) => [String(run.version), titleOf(run)]),
          String(champion.version),
        );
        const shown = runs.find((run) => String(run.version) === version.value)!;
        return (
          <>
            <Controls of={[name, version]} />
            {shown.__typename === 'Predictor' ? (
              <Predictor id={shown.id} />
            ) : (
              <p class="note">
                This is a segmentation.{' '}
                <a href={viewUrl(game, 'segments', { segmentation: name.value })}>See its segments.</a>
              </p>
            )}
            <RunComparison
              runs={[...new Set([shown, champion, ...runs])]
                .slice(0, MAX_COMPARED)
                .sort((a, b) => b.version - a.version)}
            />
          </>
        );
      }}
    </Query>
  );
}

/** A table that compares the metrics and parameters of some versions of a model, with a column for each. */
function RunComparison({ runs }: { runs: Run[] }): VNode {
  return (
    <Query query={COMPARISON} variables={{ ids: runs.map(({ id }) => id) }}>
      {({ compareModels }) => {
        const rows = compareModels.filter(
          ({ name, values, differs }) =>
            (differs || !name.startsWith('parameters.')) && values.some((value) => value !== null),
        );
        return (
          <Card
            title="Runs side by side"
            isWide
            note="The latest runs and the champion. Requested parameters are shown only where they differ."
            rows={rows}
            columns={[
              [
                'Metric or parameter',
                ({ name }) =>
                  humanise(
                    name
                      .replace(/^metrics\./, '')
                      .replace('chosenParameters.', 'chosen ')
                      .replace('parameters.', 'requested '),
                  ),
              ],
              ...runs.map((run, at): Column<(typeof rows)[number]> => [
                titleOf(run),
                ({ values }) => cellOf(values[at]),
              ]),
            ]}
          />
        );
      }}
    </Query>
  );
}

/** Turns a metric's or a parameter's JSON value into a table cell. A long list is shown as its length. */
function cellOf(value: unknown): string | number | null {
  if (value === null || typeof value === 'number') return value;
  if (Array.isArray(value))
    return value.length > 6 ? `${value.length} of them` : value.map(labelOf).join(', ');
  return typeof value === 'object'
    ? Object.entries(value)
        .map(([name, each]) => `${name} ${labelOf(each)}`)
        .join(', ')
    : labelOf(value);
}
