import type { VNode } from 'preact';
import { ask, graphql, mutate } from '../api.js';
import { playerFilter } from '../filters/builder.js';
import { allOf, type Clause } from '../filters/filters.js';
import { useMay, usePage } from '../page.js';
import { Panel } from '../parts/card.js';
import { NoData } from '../parts/catalogue.js';
import { Controls } from '../parts/controls.js';
import { FormButton } from '../parts/dialog.js';
import { Field, Form } from '../parts/form.js';
import { announce } from '../parts/notice.js';
import { Table, type Column } from '../parts/table.js';
import { setParams, viewUrl } from '../url.js';
import { PlayerList } from './players/list.js';
import { PlayerPage } from './players/player.js';

const FIND = graphql(`
  query FindPlayer($game: String!, $id: ID!) {
    game(slug: $game) {
      player(playerId: $id) {
        playerId
      }
    }
  }
`);

const DELETE_COHORT = graphql(`
  mutation DeleteCohort($game: String!, $name: String!) {
    deleteCohort(game: $game, name: $name)
  }
`);

/** The Players view: a list to search and filter, the saved cohorts, and each player's own page. */
export function Players(): VNode {
  const page = usePage();
  const { game, params } = page;
  const playerId = params.get('player');
  if (playerId !== null) return <PlayerPage key={playerId} playerId={playerId} />;

  const [search, filter] = [params.get('search') ?? '', playerFilter(page)];
  const matches: Clause = {
    anyOf: ['$player', '$name'].map((field) => ({ conditions: [{ field, op: 'CONTAINS', value: search }] })),
  };
  const where = allOf([filter.value ?? [], search ? matches : []].flat());
  return (
    <>
      <Controls of={[filter]}>
        <div class="search">
          <Form
            submit="Find"
            onSubmit={async ({ text }) => {
              const id = text('search');
              const player = id && (await ask(FIND, { game: game.slug, id })).game.player;
              setParams(player ? { player: player.playerId } : { search: id });
            }}
          >
            <Field
              key={search}
              label="Id, or part of an id or a name"
              name="search"
              type="search"
              defaultValue={search}
            />
          </Form>
        </div>
      </Controls>
      <PlayerList
        title="Matching players"
        where={where}
        empty={where ? undefined : <NoData>This game has no players yet.</NoData>}
      />
      {game.cohorts.length > 0 && <Cohorts />}
    </>
  );
}

function Cohorts(): VNode {
  const { game } = usePage();
  const deletion: Column<{ name: string }> = [
    'Actions',
    () => null,
    undefined,
    ({ name }) => (
      <FormButton
        label="Delete"
        name={`Delete the cohort ${name}`}
        look="quiet"
        title="Delete this cohort?"
        submit="Delete the cohort"
        isDangerous
        onSubmit={async () => {
          await mutate(DELETE_COHORT, { game: game.slug, name });
          announce(`The cohort “${name}” is deleted.`);
        }}
      >
        <p>
          Charts, alerts and game services that use “{name}” will stop working. No player is deleted. This
          can’t be undone.
        </p>
      </FormButton>
    ),
  ];
  return (
    <Panel title="Saved cohorts" isWide>
      <Table
        label="Saved cohorts"
        rows={game.cohorts.map(({ name }) => ({ id: name, name }))}
        columns={[
          [
            'Cohort',
            ({ name }) => name,
            undefined,
            ({ name }) => (
              <a href={viewUrl(game.slug, 'players', { where: JSON.stringify({ cohort: name }) })}>{name}</a>
            ),
          ],
          ...(useMay('ADMIN') ? [deletion] : []),
        ]}
      />
    </Panel>
  );
}
