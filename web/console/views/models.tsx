import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { viewUrl } from '../url.js';
import { graphql } from '../api.js';
import { labelOf, humanise } from '../format.js';
import { Query, Empty, Warnings } from '../parts/query.js';
import { Card } from '../parts/card.js';
import { choice, Controls, itemChoice } from '../parts/controls.js';
import { useMay, usePage } from '../page.js';
import type { Option } from '../parts/select.js';
import type { Column } from '../parts/table.js';
import { ChampionButton } from './models/champion.js';
import { Profiles, PROFILES } from './models/profiles.js';
import { TrainChurnButton, TrainSegmentsButton } from './models/train-forms.js';
import { Training } from './models/training.js';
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

const SEGMENTATION = graphql(
  `
    query SegmentationRun($id: ID!) {
      model(id: $id) {
        __typename
        warnings
        ...Profiles
      }
    }
  `,
  [PROFILES],
);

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
  return (
    <Query query={MODELS} variables={{ game: usePage().game.slug }}>
      {({ game }) => <Registry models={game.models.nodes} />}
    </Query>
  );
}

function Registry({ models }: { models: Run[] }): VNode {
  const { params } = usePage();
  const isAnalyst = useMay('ANALYST');
  const name =
    models.length > 0 && itemChoice(params, 'model', 'Model', models.map((model) => model.name).sort());
  const runs = models.filter((model) => name && model.name === name.value);
  const champion = runs.find(({ isChampion }) => isChampion) ?? runs[0];
  const options = runs.map((run): Option => [String(run.version), titleOf(run)]);
  const version = champion && choice(params, 'version', 'Run', options, String(champion.version));
  const shown = runs.find((run) => String(run.version) === version?.value);
  return (
    <>
      <Controls of={[name || [], version ?? []].flat()}>
        {shown && (runs.length > 1 || !shown.isChampion) && <ChampionButton {...shown} />}
        <TrainChurnButton key="churn" look={name ? undefined : 'primary'} />
        <TrainSegmentsButton
          key="segments"
          name={shown?.__typename === 'Segmentation' ? shown.name : undefined}
        />
      </Controls>
      <Training />
      {!name ? (
        <Empty>
          There are no models yet. A churn model tells you who is about to leave.{' '}
          {isAnalyst ? 'Choose Train a churn model to make one.' : 'Ask an analyst or an admin to train one.'}
        </Empty>
      ) : !shown || !champion ? (
        <Empty>This game has no model “{name.value}”. Choose another above.</Empty>
      ) : (
        <>
          <RunHeading {...shown} />
          {shown.__typename === 'Predictor' ? <Predictor id={shown.id} /> : <SegmentationRun {...shown} />}
          <RunComparison
            runs={[...new Set([shown, champion, ...runs])]
              .slice(0, MAX_COMPARED)
              .sort((a, b) => b.version - a.version)}
          />
        </>
      )}
    </>
  );
}

function RunHeading({ __typename, name, version, isChampion }: Run): VNode | null {
  const { game, onlyCard } = usePage();
  if (onlyCard !== null) return null;
  return (
    <p class="note">
      This is version {version} of {name}.{' '}
      {isChampion
        ? 'It is the champion, which reports and your game use.'
        : 'Nothing uses it unless it is promoted.'}{' '}
      {isChampion && __typename === 'Segmentation' && (
        <a href={viewUrl(game.slug, 'segments', { segmentation: name })}>See its segments.</a>
      )}
    </p>
  );
}

/** Shows the segments of one version of a segmentation, so that it can be reviewed before it is promoted. */
function SegmentationRun({ id }: Run): VNode {
  return (
    <Query query={SEGMENTATION} variables={{ id }}>
      {({ model }) =>
        model.__typename === 'Segmentation' && (
          <>
            <Warnings of={model.warnings} />
            <Profiles {...model} />
          </>
        )
      }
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
