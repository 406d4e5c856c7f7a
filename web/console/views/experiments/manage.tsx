import type { VNode } from 'preact';
import { graphql, mutate } from '../../api.js';
import { describeClause } from '../../filters/filters.js';
import { clausesOfSaved } from '../../filters/saved.js';
import { roundPercent } from '../../format.js';
import { usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { FormButton } from '../../parts/dialog.js';
import { announce } from '../../parts/notice.js';
import { Warnings } from '../../parts/query.js';
import { Table } from '../../parts/table.js';
import { setParams } from '../../url.js';
import type { Definition } from './definition.js';
import { EditExperimentButton } from './form.js';

const START = graphql(`
  mutation StartExperiment($game: String!, $key: String!) {
    startExperiment(game: $game, key: $key) {
      status
    }
  }
`);

const STOP = graphql(`
  mutation StopExperiment($game: String!, $key: String!) {
    stopExperiment(game: $game, key: $key) {
      status
    }
  }
`);

const DELETE = graphql(`
  mutation DeleteExperiment($game: String!, $key: String!) {
    deleteExperiment(game: $game, key: $key)
  }
`);

/** An experiment's name and description, with an admin's buttons. */
export function ExperimentHeading(definition: Definition): VNode {
  const { key, description, status } = definition;
  const variables = { game: usePage().game.slug, key };
  const start = async (): Promise<void> => {
    await mutate(START, variables);
    announce(`Started ${key}.`);
  };
  const stop = async (): Promise<void> => {
    await mutate(STOP, variables);
    announce(`Stopped ${key}.`);
  };
  const remove = async (): Promise<void> => {
    await mutate(DELETE, variables);
    setParams({ experiment: null });
    announce(`Deleted ${key}.`);
  };
  return (
    <div>
      <div class="heading">
        <h2>{key}</h2>
        {status === 'DRAFT' && (
          <FormButton
            label="Start"
            needs="ADMIN"
            look="primary"
            title={`Start ${key}?`}
            submit="Start"
            onSubmit={start}
          >
            <p>
              Players are assigned from now on. The variants, their weights and their values can then no
              longer be changed.
            </p>
          </FormButton>
        )}
        {status === 'RUNNING' && (
          <FormButton
            label="Stop"
            needs="ADMIN"
            title={`Stop ${key}?`}
            submit="Stop for good"
            isDangerous
            onSubmit={stop}
          >
            <p>
              Nobody gets a variant any more, so the game goes back to its own default. The results are kept.
              It can't be started again.
            </p>
          </FormButton>
        )}
        <EditExperimentButton definition={definition} />
        {status !== 'RUNNING' && (
          <FormButton
            label="Delete"
            needs="ADMIN"
            title={`Delete ${key}?`}
            submit="Delete for good"
            isDangerous
            onSubmit={remove}
          >
            <p>Its results, and the record of who saw which variant, are deleted. This can't be undone.</p>
          </FormButton>
        )}
      </div>
      {description && <p class="note">{description}</p>}
    </div>
  );
}

/** The panel of an experiment's variants, and of how a game reads them. */
export function Variants({ key, variants, coverage, audience, variantProperty }: Definition): VNode {
  const { game } = usePage();
  const who = clausesOfSaved(audience)
    ?.map((clause) => describeClause(clause, game))
    .join(' · ');
  // A variant without a value has its key, which is text, as its flag.
  const types = new Set(variants.map(({ value }) => typeof (value ?? '')));
  const note = variantProperty ? (
    <>
      Another system assigns them, in the player property <code>{variantProperty}</code>.
    </>
  ) : (
    <>
      The test takes {roundPercent(coverage)} of{' '}
      {who === '' ? 'all players' : `the players in its audience${who ? ` (${who})` : ''}`}. The game reads
      the OpenFeature flag <code>experiment.{key}</code>, or <code>variant</code> and{' '}
      <code>variantValue</code> in GraphQL. When a player sees their variant, it tracks the event{' '}
      <code>$exposure</code> with the properties <code>experiment</code> and <code>variant</code>.
    </>
  );
  return (
    <Panel title="Variants" isWide note={note}>
      <Warnings
        of={
          types.size > 1
            ? [
                "The values are not all of one type. An OpenFeature client gives the game its default for a type that it didn't ask for.",
              ]
            : []
        }
      />
      <Table
        label="Variants"
        rows={variants}
        columns={[
          ['Variant', (variant) => (variant === variants[0] ? `${variant.key} (control)` : variant.key)],
          ['Share', ({ weight }) => roundPercent(weight)],
          ['Value', ({ value }) => (value === null ? null : JSON.stringify(value))],
        ]}
      />
    </Panel>
  );
}
