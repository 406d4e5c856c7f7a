import type { ComponentChildren, VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { Query } from './query.js';
import { choice, type Control } from './controls.js';

const CHOICES = graphql(`
  query AudienceChoices($game: String!) {
    game(slug: $game) {
      models(isChampion: true, first: 100) {
        nodes {
          __typename
          name
          ... on Segmentation {
            segments {
              key
              name
            }
          }
        }
      }
      cohorts {
        name
      }
      experiments(first: 20) {
        nodes {
          key
        }
      }
      players(first: 100) {
        nodes {
          properties
        }
      }
    }
  }
`);

/** The controls that choose which players a report covers (`where`), and how it splits them into series. */
export interface Audience {
  where: Control<Input<'PlayerFilter'> | null>;
  breakdown: Control<Input<'Breakdown'> | null>;
}

/** One option of a drop-down: its key in the URL, its label, and the GraphQL input that it stands for. */
type Entry<Value> = [key: string, label: string, value: Value];

/**
 * Loads a game's segments, saved cohorts, experiments and player properties, and passes `children` the filter and
 * breakdown controls that offer them.
 */
export function WithAudience({
  game,
  children,
}: {
  game: string;
  children: (audience: Audience) => ComponentChildren;
}): VNode {
  return (
    <Query query={CHOICES} variables={{ game }}>
      {({ game: { models, cohorts, experiments, players } }) => {
        const segmentations = models.nodes.filter((model) => model.__typename === 'Segmentation');
        const modelSuffix = (name: string): string => (segmentations.length > 1 ? ` (${name})` : '');
        const textProperties = players.nodes.flatMap(({ properties }) =>
          Object.entries(properties as object).flatMap(([name, value]) =>
            ['string', 'boolean'].includes(typeof value) ? name : [],
          ),
        );
        const breakdownEntry = (
          by: Input<'Dimension'>,
          label: string,
          name?: string,
        ): Entry<Input<'Breakdown'>> => [[by, name ?? []].flat().join(':'), label, { by, name }];

        return children({
          where: optionalChoice<Input<'PlayerFilter'>>('segment', 'Segment', 'All players', [
            ...segmentations.flatMap(({ name: segmentation, segments }) =>
              segments.map(({ key, name }): Entry<Input<'PlayerFilter'>> => [
                `${segmentation}/${key}`,
                name + modelSuffix(segmentation),
                { segmentation, segment: key },
              ]),
            ),
            ...cohorts.map(({ name }): Entry<Input<'PlayerFilter'>> => [
              `:${name}`,
              `Cohort: ${name}`,
              { cohort: name },
            ]),
          ]),
          breakdown: optionalChoice('breakdown', 'Breakdown', 'None', [
            ...segmentations.map(({ name }) =>
              breakdownEntry('SEGMENT', `Segment${modelSuffix(name)}`, name),
            ),
            breakdownEntry('PREFERRED_MODE', 'Preferred mode'),
            breakdownEntry('CLAN_MEMBERSHIP', 'Clan membership'),
            ...[...new Set(textProperties)]
              .sort()
              .map((name) => breakdownEntry('PROPERTY', `Property: ${name}`, name)),
            ...experiments.nodes.map(({ key }) => breakdownEntry('VARIANT', `Variant: ${key}`, key)),
          ]),
        });
      }}
    </Query>
  );
}

/** Builds a drop-down for the URL parameter `name`. Its first option, labelled `noneLabel`, has the value null. */
function optionalChoice<Value>(
  name: string,
  label: string,
  noneLabel: string,
  entries: Entry<Value>[],
): Control<Value | null> {
  const control = choice(name, label, [
    ['', noneLabel],
    ...entries.map(([key, text]) => [key, text] as const),
  ]);
  return { ...control, value: entries.find(([key]) => key === control.value)?.[2] ?? null };
}

/** Labels a report's series. An unnamed one is all players, or with a breakdown (`isSplit`), those with no value. */
export function seriesName({ name }: { name: string | null }, isSplit: boolean): string {
  return name ?? (isSplit ? '(none)' : 'All players');
}
