import type { ResultOf } from 'gql.tada';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { ask, graphql, mutate } from '../../api.js';
import type { Clause } from '../../filters/filters.js';
import { counted, formatNumber, labelOf } from '../../format.js';
import { usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { ActionButton, FormButton } from '../../parts/dialog.js';
import { downloadCsv } from '../../parts/download.js';
import { Field } from '../../parts/form.js';
import { announce } from '../../parts/notice.js';
import { usePaging } from '../../parts/paging.js';
import { Query, Warnings } from '../../parts/query.js';
import { Table, type Column } from '../../parts/table.js';
import { switchUrl, viewUrl } from '../../url.js';

const PLAYER = graphql(`
  fragment Listed on Player @_unmask {
    playerId
    name
    startDay
    lastActiveDay
    activeDays
    properties
    segment {
      name
    }
  }
`);

const PLAYERS = graphql(
  `
    query Players($game: String!, $where: PlayerFilter, $first: Int!, $after: String, $isCounted: Boolean!) {
      game(slug: $game) {
        players(where: $where, first: $first, after: $after) {
          totalCount @include(if: $isCounted)
          warnings
          pageInfo {
            hasNextPage
            endCursor
          }
          nodes {
            ...Listed
          }
        }
      }
    }
  `,
  [PLAYER],
);

const SAVE_COHORT = graphql(`
  mutation SaveCohort($game: String!, $input: SaveCohortInput!) {
    saveCohort(game: $game, input: $input) {
      id
    }
  }
`);

type Player = ResultOf<typeof PLAYER>;

const PAGE_SIZE = 25;
const DOWNLOAD_PAGE_SIZE = 1000;

const COLUMNS: Column<Player>[] = [
  ['Name', (player) => player.name],
  ['Started', (player) => player.startDay],
  ['Last active', (player) => player.lastActiveDay],
  ['Active days', (player) => player.activeDays],
  ['Segment', (player) => player.segment?.name],
];

interface Props {
  title: string;
  where: Clause | null;
  controls?: ComponentChildren;
  /** What to show if nobody matches. */
  empty?: VNode;
}

/** Lists the players who match a filter, a page at a time, and can save them as a cohort or download them all. */
export function PlayerList({ title, where, controls, empty }: Props): VNode {
  const { game } = usePage();
  const paging = usePaging();
  return (
    <Query
      query={PLAYERS}
      variables={{ game: game.slug, where, first: PAGE_SIZE, after: paging.after, isCounted: true }}
    >
      {({ game: { players } }) => (
        <>
          <Warnings of={players.warnings} />
          <Panel title={title} isWide>
            <div class="controls">
              {controls}
              {where && <SaveCohortButton where={where} />}
              {players.nodes.length > 0 && <DownloadButton title={title} where={where} />}
            </div>
            <p class="note" role="status">
              {counted(players.totalCount!, 'player')}
            </p>
            {players.nodes.length === 0 ? (
              (empty ?? <p class="state">No player matches. Widen the choices above.</p>)
            ) : (
              <Table
                label={title}
                rows={players.nodes}
                columns={[
                  [
                    'Player',
                    ({ playerId }) => playerId,
                    undefined,
                    ({ playerId }) => (
                      <a href={switchUrl(game.slug, 'players', { player: playerId })}>{playerId}</a>
                    ),
                  ],
                  ...COLUMNS,
                ]}
              />
            )}
            {paging.links(players.pageInfo)}
          </Panel>
        </>
      )}
    </Query>
  );
}

function SaveCohortButton({ where }: { where: Clause }): VNode {
  const { game } = usePage();
  const [name, setName] = useState('');
  const isTaken = game.cohorts.some((cohort) => cohort.name === name.trim());
  return (
    <FormButton
      label="Save as a cohort"
      needs="ANALYST"
      title="Save these players as a cohort"
      submit={isTaken ? 'Replace the cohort' : 'Save the cohort'}
      isDangerous={isTaken}
      onSubmit={async () => {
        const cohort = name.trim();
        await mutate(SAVE_COHORT, { game: game.slug, input: { name: cohort, where } });
        setName('');
        announce(
          <>
            “{cohort}” is saved, and every filter offers it.{' '}
            <a href={viewUrl(game.slug, 'players', { where: JSON.stringify({ cohort }) })}>Open the cohort</a>
          </>,
        );
      }}
    >
      <Field
        label="Name"
        required
        maxLength={200}
        value={name}
        hint={
          isTaken
            ? 'A cohort has this name. Replacing it changes every chart and game service that uses it, and can’t be undone.'
            : 'A cohort is a saved filter, so players join and leave it as they play. Its dates stay as they are today.'
        }
        onInput={({ currentTarget }) => {
          setName(currentTarget.value);
        }}
      />
    </FormButton>
  );
}

/** The button that downloads every matching player as CSV, with a column for each of their properties. */
function DownloadButton({ title, where }: { title: string; where: Clause | null }): VNode {
  const { game } = usePage();
  const [loaded, setLoaded] = useState<number | null>(null);
  const run = async (): Promise<void> => {
    const rows: Player[] = [];
    let page: ResultOf<typeof PLAYERS>['game']['players'] | undefined;
    do {
      setLoaded(rows.length);
      const after = page?.pageInfo.endCursor;
      page = (
        await ask(PLAYERS, { game: game.slug, where, first: DOWNLOAD_PAGE_SIZE, after, isCounted: false })
      ).game.players;
      rows.push(...page.nodes);
    } while (page.pageInfo.hasNextPage);
    const names = [...new Set(rows.flatMap(({ properties }) => Object.keys(properties as object)))].sort();
    const propertyColumns = names.map((name): Column<Player> => [
      name,
      ({ properties }) =>
        Object.hasOwn(properties as object, name)
          ? labelOf((properties as Record<string, unknown>)[name] ?? '')
          : null,
    ]);
    downloadCsv(`${game.slug} ${title}`, {
      rows,
      columns: [['Player', ({ playerId }) => playerId], ...COLUMNS, ...propertyColumns],
    });
  };
  return (
    <ActionButton
      label={loaded === null ? 'Download all' : `Downloading… ${formatNumber(loaded)}`}
      run={() =>
        run().finally(() => {
          setLoaded(null);
        })
      }
    />
  );
}
