import type { ComponentChildren, VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { labelOf } from '../format.js';
import { propensitiesOf, usePage } from '../page.js';
import { useCatalogue, type Catalogue, type CatalogueEvent } from '../parts/catalogue.js';
import { Field } from '../parts/form.js';
import { Prose } from '../parts/prose.js';
import { optionsFromNames, Select, type Option } from '../parts/select.js';
import { useQuery } from '../parts/use-query.js';
import { BUILT_IN_FIELDS, describeField, OPERATORS, type Condition } from './filters.js';

const PLAYER_VALUES = graphql(`
  query PlayerValues($game: String!, $field: String!) {
    game(slug: $game) {
      profile(input: { subject: PLAYERS, fields: [$field] }) {
        columns {
          commonValues {
            value
          }
        }
      }
    }
  }
`);

/** A condition while it is being edited, with its value as the text that was typed. */
export interface DraftCondition {
  field: string;
  op: Input<'Operator'>;
  text: string;
}

export const BLANK_CONDITION: DraftCondition = { field: '', op: 'EQ', text: '' };

const takesValue = (op: Input<'Operator'>): boolean => op !== 'IS_SET' && op !== 'IS_NOT_SET';

export function toDrafts(conditions: readonly Condition[] | null | undefined): DraftCondition[] {
  return (conditions ?? []).map(({ field, op, value }) => ({
    field,
    op: op ?? 'EQ',
    text: [value ?? []].flat().map(labelOf).join(', '),
  }));
}

/** Turns drafts into conditions. A number is sent as one only where text would compare differently. */
export function fromDrafts(drafts: readonly DraftCondition[]): Condition[] {
  return drafts.map(({ field, op, text }) => {
    if (field === '') throw new Error('Choose a property for each condition.');
    if (!takesValue(op)) return { field, op };
    if (op === 'IN') return { field, op, value: text.split(',').flatMap((item) => item.trim() || []) };
    const isNumber =
      /^[GL]TE?$/.test(op) &&
      /^\s*-?(\d{1,15}\.?\d*|\.\d+)\s*$/.test(text) &&
      !/^\$(player|name|clan)$/.test(field);
    return { field, op, value: isNumber ? Number(text) : text.trim() };
  });
}

/** Lists the fields of players: their properties, what the server derives, and their events' first and latest values. */
export function playerFieldOptions({ events, playerProperties }: Catalogue, derived: string[]): Option[] {
  const eventProperties = [
    ...new Set(events.flatMap(({ properties }) => properties.map(({ name }) => name))),
  ].sort();
  const option =
    (group: string) =>
    (field: string): Option => [field, describeField(field), group];
  return [
    ...playerProperties
      .map(({ name }) => name)
      .sort()
      .map(option('Player properties')),
    ...derived.map(option('Activity')),
    ...eventProperties
      .flatMap((name) => [`$first:${name}`, `$last:${name}`])
      .map(option('From their events')),
  ];
}

function valuesOfProperty(events: CatalogueEvent[], property: string): string[] {
  const properties = events.flatMap((event) => event.properties.filter(({ name }) => name === property));
  return [
    ...new Set(properties.flatMap(({ commonValues }) => commonValues.map(({ value }) => labelOf(value)))),
  ];
}

interface Props {
  /** What the conditions test: players, or the events of one name. An empty name is any event. */
  of: 'players' | { event: string };
  value: DraftCondition[];
  onChange: (value: DraftCondition[]) => void;
}

/** Edits a list of conditions, and suggests their properties and values from the game's data. */
export function ConditionsEditor({ of, value, onChange }: Props): VNode {
  const { game } = usePage();
  const catalogue = useCatalogue();
  const events = catalogue.events.filter(
    ({ name }) => of === 'players' || of.event === '' || name === of.event,
  );
  const fields =
    of === 'players'
      ? playerFieldOptions(catalogue, [
          ...Object.keys(BUILT_IN_FIELDS),
          ...propensitiesOf(game).map(({ name }) => `$propensity:${name}`),
        ])
      : optionsFromNames(events.flatMap(({ properties }) => properties.map(({ name }) => name)).sort());

  const rows = value.map((draft, at) => {
    const { field, op, text } = draft;
    const change = (changes: Partial<DraftCondition>): void => {
      onChange(value.with(at, { ...draft, ...changes }));
    };
    const input = (suggestions: string[]): VNode => (
      <Field
        label={op === 'IN' ? 'Values, with commas' : 'Value'}
        required
        value={text}
        suggestions={suggestions}
        onInput={({ currentTarget }) => {
          change({ text: currentTarget.value });
        }}
      />
    );
    const isOfPlayer =
      of === 'players' &&
      (field === '$preferredMode' || catalogue.playerProperties.some(({ name }) => name === field));
    return (
      <div class="row" role="group" aria-label={`Condition ${at + 1}`}>
        <Select
          label="Property"
          value={field}
          options={[['', 'Choose…'], ...fields]}
          onPick={(picked) => {
            change({ field: picked });
          }}
        />
        <Select
          label="Test"
          value={op}
          options={Object.entries(OPERATORS)}
          onPick={(picked) => {
            change({ op: picked as typeof op });
          }}
        />
        {takesValue(op) &&
          (isOfPlayer ? (
            <PlayerValues field={field}>{input}</PlayerValues>
          ) : (
            input(valuesOfProperty(events, field.replace(/^\$(first|last):/, '')))
          ))}
        {(of !== 'players' || value.length > 1) && (
          <button
            type="button"
            class="quiet"
            aria-label={`Remove condition ${at + 1}`}
            onClick={() => {
              onChange(value.toSpliced(at, 1));
            }}
          >
            ✕
          </button>
        )}
      </div>
    );
  });

  return (
    <div class="rows" aria-busy={catalogue.isLoading}>
      {rows}
      {catalogue.error && (
        <p class="error">
          There are no suggestions. <Prose of={catalogue.error} />
        </p>
      )}
      <button
        type="button"
        class="quiet"
        onClick={() => {
          onChange([...value, BLANK_CONDITION]);
        }}
      >
        Add a condition
      </button>
    </div>
  );
}

/** Passes `children` the commonest values of one of the players' fields, or none until they are known. */
function PlayerValues({
  field,
  children,
}: {
  field: string;
  children: (values: string[]) => ComponentChildren;
}): VNode {
  const { data, isLoading } = useQuery(
    PLAYER_VALUES,
    { game: usePage().game.slug, field },
    { isCached: true },
  );
  const values = isLoading ? [] : (data?.game.profile.columns[0]?.commonValues ?? []);
  return <>{children(values.map(({ value }) => labelOf(value)))}</>;
}

/** A drop-down of the game's events. `blank` labels the choice of none. */
export function EventSelect({
  label,
  value,
  blank,
  onPick,
  name,
}: {
  label: string;
  value: string;
  blank?: string;
  onPick: (event: string) => void;
  name?: string;
}): VNode {
  const events = optionsFromNames(
    useCatalogue()
      .events.map((event) => event.name)
      .sort(),
  );
  return (
    <Select
      label={label}
      name={name}
      value={value}
      options={blank ? [['', blank], ...events] : events}
      onPick={onPick}
    />
  );
}
