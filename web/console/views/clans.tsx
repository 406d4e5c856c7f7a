import type { VariablesOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../api.js';
import { formatNumber, labelOf, humanise } from '../format.js';
import { Prose } from '../parts/prose.js';
import { Query } from '../parts/query.js';
import { Card } from '../parts/card.js';
import { Bars } from '../parts/chart.js';
import { choice, Controls } from '../parts/controls.js';
import { NoData } from '../parts/catalogue.js';
import { optionsFromNames, type Option } from '../parts/select.js';
import { usePage } from '../page.js';

const MAX_BARS = 10;

const LOCATIONS = graphql(`
  query ClanLocations($game: String!) {
    game(slug: $game) {
      clanStats(input: { groupBy: ["location"] }, first: 1000) {
        groups {
          key
        }
      }
    }
  }
`);

const CLANS = graphql(`
  query Clans($game: String!, $by: String!, $group: String!, $where: [Condition!], $location: String) {
    game(slug: $game) {
      clanStats(
        input: {
          groupBy: [$group]
          conditions: $where
          measures: [{ aggregate: COUNT }, { aggregate: MEAN, field: $by }]
          orderBy: { measure: 0 }
        }
        first: 1000
      ) {
        groups {
          key
          values
        }
      }
      clanRanking(by: $by, location: $location, first: 25) {
        nodes {
          rank
          value
          clan {
            tag
            name
            location
            type
            memberCount
          }
        }
      }
    }
  }
`);

const TOP = graphql(`
  query TopClans($game: String!, $by: String!, $where: [Condition!]) {
    game(slug: $game) {
      compareTop(input: { subject: CLANS, by: $by, conditions: $where }) {
        topRows
        restRows
        warnings
        differences {
          field
          measure
          value
          top
          rest
          effectSize
        }
      }
    }
  }
`);

const fieldOptions = (...names: string[]): Option[] => names.map((name) => [name, humanise(name)]);

/** The Clans view: clan statistics by group, a ranking, and what distinguishes the top clans. */
export function Clans(): VNode {
  const game = usePage().game.slug;
  return (
    <Query query={LOCATIONS} variables={{ game }}>
      {({ game: { clanStats } }) =>
        clanStats.groups.length === 0 ? (
          <NoData>This game has no clans yet.</NoData>
        ) : (
          <ClanReport
            game={game}
            locations={clanStats.groups
              .flatMap(({ key: [name] }) => (name == null ? [] : labelOf(name)))
              .sort()}
          />
        )
      }
    </Query>
  );
}

/** The controls and results of the Clans view, once the game's clan locations have loaded. */
function ClanReport({ game, locations }: { game: string; locations: string[] }): VNode {
  const { params } = usePage();
  const by = choice(
    params,
    'by',
    'Performance',
    fieldOptions('points', 'level', 'memberCount', 'meanMemberTrophies', 'warWins', 'capitalPoints'),
  );
  const group = choice(
    params,
    'group',
    'Group by',
    fieldOptions('type', 'location', 'warLeague', 'capitalLeague', 'warFrequency'),
  );
  const location = choice(params, 'location', 'Location', [
    ['', 'Everywhere'],
    ...optionsFromNames(locations),
  ]);
  const variables = {
    game,
    by: by.value,
    where: location.value ? [{ field: 'location', value: location.value }] : null,
  };
  const [metric, groupName] = [humanise(by.value), humanise(group.value)];
  const mean = `Mean of ${metric.toLowerCase()}`;

  return (
    <>
      <Controls of={[by, group, location]} />
      <Query query={CLANS} variables={{ ...variables, group: group.value, location: location.value || null }}>
        {({ game: { clanStats, clanRanking } }) => {
          const groups = clanStats.groups.map(({ key, values: [clans, value] }) => ({
            name: labelOf(key[0]),
            clans: clans!,
            value,
          }));
          return (
            <>
              <Card
                title={`${metric} by ${groupName.toLowerCase()}`}
                note="The largest groups, with their numbers of clans."
                rows={groups}
                columns={[
                  [groupName, (row) => row.name],
                  ['Clans', (row) => row.clans],
                  [mean, (row) => row.value],
                ]}
              >
                <Bars
                  label={mean}
                  bars={groups
                    .slice(0, MAX_BARS)
                    .flatMap(({ name, clans, value }) =>
                      value == null ? [] : { name: `${name} (${formatNumber(clans)})`, value },
                    )}
                />
              </Card>
              <TopClansComparison {...variables} />
              <Card
                title="Ranking"
                isWide
                rows={clanRanking.nodes}
                empty="No clan here has a value for that metric. Choose another."
                columns={[
                  ['Rank', (row) => row.rank],
                  ['Clan', ({ clan }) => clan.name],
                  ['Tag', ({ clan }) => clan.tag],
                  ['Location', ({ clan }) => clan.location],
                  ['Type', ({ clan }) => clan.type],
                  ['Members', ({ clan }) => clan.memberCount],
                  [metric, (row) => row.value],
                ]}
              />
            </>
          );
        }}
      </Query>
    </>
  );
}

/** Compares the top tenth of clans with the rest. It has a query of its own, since it reads every clan. */
function TopClansComparison(variables: VariablesOf<typeof TOP>): VNode {
  return (
    <Query query={TOP} variables={variables}>
      {({ game: { compareTop } }) => {
        const rows = compareTop.differences.map((row) => ({
          ...row,
          name:
            row.measure === 'MEAN' ? humanise(row.field) : `${humanise(row.field)}: ${labelOf(row.value)}`,
        }));
        return (
          <Card
            title="What sets the top tenth apart"
            rows={rows}
            empty="There are too few clans to compare. Choose a wider location."
            note={
              <Prose
                of={[
                  `The top ${formatNumber(compareTop.topRows)} against the other ${formatNumber(compareTop.restRows)}.`,
                  ...compareTop.warnings,
                ].join(' ')}
              />
            }
            columns={[
              ['Field', (row) => row.name],
              ['Top', (row) => row.top],
              ['Rest', (row) => row.rest],
              ['Effect size', (row) => row.effectSize],
            ]}
          >
            <Bars
              label="Effect size"
              bars={rows
                .flatMap(({ name, effectSize }) => (effectSize === null ? [] : { name, value: effectSize }))
                .slice(0, MAX_BARS)}
            />
          </Card>
        );
      }}
    </Query>
  );
}
