import type { VNode } from 'preact';
import { graphql } from '../../api.js';
import { percent, roundPercent } from '../../format.js';
import { propensitiesOf, segmentationsOf, usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { Prose } from '../../parts/prose.js';
import { useQuery } from '../../parts/use-query.js';
import { viewUrl } from '../../url.js';

const LABEL = graphql(`
  query Label(
    $game: String!
    $id: ID!
    $name: String!
    $isSegment: Boolean!
    $isScore: Boolean!
    $isVariant: Boolean!
  ) {
    game(slug: $game) {
      player(playerId: $id) {
        segment(segmentation: $name) @include(if: $isSegment) {
          name
        }
        propensity(model: $name) @include(if: $isScore) {
          probability
          percentile
        }
        variant(experiment: $name) @include(if: $isVariant)
      }
    }
  }
`);

type Kind = 'Segment' | 'Score' | 'Variant';

const NO_LABEL: Record<Kind, string> = {
  Segment: 'None yet',
  Score: 'Not scored',
  Variant: 'Not in the experiment',
};

/** Lists what a game's services would be told about a player: each segment, score and running experiment's variant. */
export function Labels({ playerId }: { playerId: string }): VNode {
  const { game } = usePage();
  const labels: (readonly [Kind, string])[] = [
    ...segmentationsOf(game).map(({ name }) => ['Segment', name] as const),
    ...propensitiesOf(game).map(({ name }) => ['Score', name] as const),
    ...game.experiments.nodes
      .filter(({ status }) => status === 'RUNNING')
      .map(({ key }) => ['Variant', key] as const),
  ];
  return (
    <Panel title="Segments, scores and variants">
      {labels.length === 0 ? (
        <p class="state">
          <span>
            There are none until you <a href={viewUrl(game.slug, 'models')}>train a model</a> or start an
            experiment.
          </span>
        </p>
      ) : (
        <dl class="facts">
          {labels.map(([kind, name]) => (
            <Label key={kind + name} kind={kind} name={name} id={playerId} />
          ))}
        </dl>
      )}
    </Panel>
  );
}

function Label({ kind, name, id }: { kind: Kind; name: string; id: string }): VNode {
  const { data, error, isLoading } = useQuery(LABEL, {
    ...{ game: usePage().game.slug, id, name },
    ...{ isSegment: kind === 'Segment', isScore: kind === 'Score', isVariant: kind === 'Variant' },
  });
  const { segment, propensity, variant } = data?.game.player ?? {};
  const score =
    propensity &&
    `${percent(propensity.probability)}, at least as high as ${roundPercent(propensity.percentile / 100)} of players`;
  return (
    <>
      <dt>
        {kind}: {name}
      </dt>
      <dd aria-busy={isLoading}>
        {error ? (
          <Prose of={error.message} />
        ) : data ? (
          (segment?.name ?? score ?? variant ?? NO_LABEL[kind])
        ) : (
          'Loading…'
        )}
      </dd>
    </>
  );
}
