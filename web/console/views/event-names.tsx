import type { VNode } from 'preact';
import { graphql, mutate, type Input } from '../api.js';
import { useMay, usePage } from '../page.js';
import { useCatalogue } from '../parts/catalogue.js';
import { FormButton } from '../parts/dialog.js';
import { Checkbox, SelectField } from '../parts/form.js';
import { optionsFromNames } from '../parts/select.js';
import { setParams } from '../url.js';

const UPDATE_GAME = graphql(`
  mutation KeepEventNames($game: String!, $input: UpdateGameInput!) {
    updateGame(game: $game, input: $input) {
      id
    }
  }
`);

interface Props {
  /** The URL parameter and label of each event or property to name. A property's parameter ends in `Property`. */
  roles: readonly (readonly [param: string, label: string])[];
  /** Turns the chosen names into the change that makes them the game's own. */
  toSetting: (names: URLSearchParams) => Input<'UpdateGameInput'>;
}

/** The button that tells a report which of a game's events and properties to read, if they lack the usual names. */
export function EventNamesButton({ roles, toSetting }: Props): VNode {
  const { game } = usePage();
  return (
    <FormButton
      label="Name the events"
      title="Name the events"
      submit="Apply"
      onSubmit={async ({ all, text }) => {
        const names = Object.fromEntries(roles.map(([param]) => [param, all(param)[0] ?? '']));
        if (text('keep'))
          await mutate(UPDATE_GAME, { game: game.slug, input: toSetting(new URLSearchParams(names)) });
        setParams(names);
      }}
    >
      <RoleFields roles={roles} />
    </FormButton>
  );
}

function RoleFields({ roles }: Pick<Props, 'roles'>): VNode {
  const { params } = usePage();
  const { events, isLoading } = useCatalogue();
  const eventNames = events.map(({ name }) => name).sort();
  const properties = events.flatMap((event) => event.properties.map(({ name }) => name)).sort();
  return (
    <div class="rows" aria-busy={isLoading}>
      <p class="note">
        What is left as automatic comes from the game’s setting, or is found by its usual name.
      </p>
      {roles.map(([param, label]) => (
        <SelectField
          label={label}
          name={param}
          initial={params.get(param)}
          options={[
            ['', 'Automatic'],
            ...optionsFromNames(param.endsWith('Property') ? properties : eventNames),
          ]}
        />
      ))}
      {useMay('ADMIN') && (
        <Checkbox label="Replace the game’s setting with these, for everyone" name="keep" />
      )}
    </div>
  );
}
