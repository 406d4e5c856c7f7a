import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { graphql, mutate, type Input } from '../../api.js';
import { FilterBuilder } from '../../filters/builder.js';
import { allOf, type Clause } from '../../filters/filters.js';
import { propensitiesOf, segmentationsOf, usePage } from '../../page.js';
import { useCatalogue, type Catalogue } from '../../parts/catalogue.js';
import { DialogButton, FormDialog } from '../../parts/dialog.js';
import { Checkbox, Field, SelectField, type FormValues } from '../../parts/form.js';
import { Select, type Option } from '../../parts/select.js';
import { setParams } from '../../url.js';

const TRAIN_SEGMENTS = graphql(`
  mutation TrainSegments($game: String!, $input: TrainSegmentsInput!) {
    trainSegments(game: $game, input: $input) {
      id
    }
  }
`);

const TRAIN_PROPENSITY = graphql(`
  mutation TrainPropensity($game: String!, $input: TrainPropensityInput!) {
    trainPropensity(game: $game, input: $input) {
      id
    }
  }
`);

const NAME_HINT = 'A name that is in use gets a new version, trained with the choices below.';
const MAX_EVENT_FEATURES = 30;

export function TrainSegmentsButton({ name, look }: { name?: string; look?: 'primary' }): VNode {
  return (
    <DialogButton label="Train segments" needs="ANALYST" look={look}>
      {(close) => <TrainSegmentsDialog name={name} onClose={close} />}
    </DialogButton>
  );
}

export function TrainChurnButton({ look }: { look?: 'primary' }): VNode {
  return (
    <DialogButton label="Train a churn model" needs="ANALYST" look={look}>
      {(close) => <TrainChurnDialog onClose={close} />}
    </DialogButton>
  );
}

function TrainSegmentsDialog({ name = 'default', onClose }: { name?: string; onClose: () => void }): VNode {
  const { game } = usePage();
  const [source, setSource] = useState('automatic');
  const [clauses, setClauses] = useState<Clause[]>([]);
  const catalogue = useCatalogue();

  const train = async ({ text, number, all }: FormValues): Promise<void> => {
    if (source === 'chosen' && all('feature').length === 0)
      throw new Error('Tick the features to group players by.');
    const input = {
      name: text('name'),
      features: source === 'chosen' ? all('feature') : null,
      minClusters: number('minClusters')!,
      maxClusters: number('maxClusters')!,
      firstDays: number('firstDays'),
      where: allOf(clauses),
      promote: text('promote') !== '',
    };
    setParams({ job: (await mutate(TRAIN_SEGMENTS, { game: game.slug, input })).trainSegments.id });
  };
  return (
    <FormDialog title="Train segments" submit="Start training" onSubmit={train} onClose={onClose}>
      <Field
        label="Name"
        name="name"
        required
        defaultValue={name}
        suggestions={segmentationsOf(game).map((each) => each.name)}
        hint={NAME_HINT}
      />
      <Select
        label="Group players by"
        value={source}
        options={[
          ['automatic', 'Features found automatically'],
          ['chosen', 'Features that I choose'],
        ]}
        onPick={setSource}
      />
      {source === 'chosen' && (
        <fieldset class="features" aria-label="Features" aria-busy={catalogue.isLoading}>
          {featureOptions(catalogue).map(([feature, label]) => (
            <Checkbox key={feature} label={label} name="feature" value={feature} />
          ))}
          {catalogue.error && <p class="error">{catalogue.error}</p>}
        </fieldset>
      )}
      <div class="row">
        <Field
          label="Fewest segments"
          name="minClusters"
          type="number"
          required
          min={2}
          max={50}
          defaultValue="2"
        />
        <Field
          label="Most segments"
          name="maxClusters"
          type="number"
          required
          min={2}
          max={50}
          defaultValue="12"
        />
      </div>
      <Field
        label="Only each player’s first days"
        name="firstDays"
        type="number"
        min={1}
        placeholder="All their play"
        hint="Use 3, say, to learn which kinds of newcomer stay."
      />
      <FilterBuilder label="Train on" value={clauses} onChange={setClauses} />
      <Checkbox name="promote" label="Promote it at once. A first version always is." />
    </FormDialog>
  );
}

function featureOptions({ playerProperties, events }: Catalogue): Option[] {
  return [
    ...playerProperties.filter(({ type }) => type === 'NUMBER').map(({ name }): Option => [name, name]),
    ['$activeDays', 'Active days'],
    ...events.slice(0, MAX_EVENT_FEATURES).map(({ name }): Option => [`$count:${name}`, `Count of ${name}`]),
  ];
}

function TrainChurnDialog({ onClose }: { onClose: () => void }): VNode {
  const { game } = usePage();
  const { events } = useCatalogue();
  const [event, setEvent] = useState('');
  const [typedName, setName] = useState<string>();
  // The name follows the event, so that a model of purchases doesn't become a version of the churn model by oversight.
  const name = typedName ?? (event.toLowerCase().replace(/[^a-z0-9]+/g, '-') || 'churn');

  const train = async ({ text, number }: FormValues): Promise<void> => {
    const input: Input<'TrainPropensityInput'> = {
      name: name.trim(),
      event: event || null,
      horizonDays: number('horizonDays')!,
      firstDays: number('firstDays'),
      algorithms: text('search') === 'quick' ? ['LINEAR'] : null,
      daily: text('daily') !== '',
    };
    setParams({ job: (await mutate(TRAIN_PROPENSITY, { game: game.slug, input })).trainPropensity.id });
  };
  return (
    <FormDialog title="Train a churn model" submit="Start training" onSubmit={train} onClose={onClose}>
      <Field
        label="Name"
        required
        value={name}
        suggestions={propensitiesOf(game).map((each) => each.name)}
        hint={NAME_HINT}
        onInput={({ currentTarget }) => {
          setName(currentTarget.value);
        }}
      />
      <div class="row">
        <Select
          label="Predict who will"
          value={event}
          options={[['', 'Churn'], ...events.map(({ name }): Option => [name, `Do ${name}`])]}
          onPick={setEvent}
        />
        <Field
          label="Within days"
          name="horizonDays"
          type="number"
          required
          min={1}
          max={365}
          defaultValue="7"
        />
      </div>
      <Field
        label="From each player’s first days"
        name="firstDays"
        type="number"
        min={1}
        max={180}
        placeholder="From their recent play"
        hint="Use 3, say, to predict for newcomers."
      />
      <SelectField
        label="Search"
        name="search"
        options={[
          ['full', 'Thorough: try every algorithm'],
          ['quick', 'Quick: logistic regression only'],
        ]}
      />
      <Checkbox name="daily" defaultChecked label="Train and score again every night" />
      <p class="note">A new version is promoted if it beats the champion on the same players.</p>
    </FormDialog>
  );
}
