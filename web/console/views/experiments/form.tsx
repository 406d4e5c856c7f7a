import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { graphql, mutate, type Input } from '../../api.js';
import { FilterBuilder } from '../../filters/builder.js';
import { allOf, type Clause } from '../../filters/filters.js';
import { clausesOfSaved } from '../../filters/saved.js';
import { usePage } from '../../page.js';
import { useCatalogue } from '../../parts/catalogue.js';
import { DialogButton, FormDialog } from '../../parts/dialog.js';
import { Checkbox, Field, type FormValues } from '../../parts/form.js';
import { announce } from '../../parts/notice.js';
import { setParams } from '../../url.js';
import type { Definition } from './definition.js';
import { FieldGroups, readGroups } from './field-groups.js';
import { MetricFields, metricFrom, type Metric } from './metric-fields.js';

const CREATE = graphql(`
  mutation CreateExperiment($game: String!, $input: CreateExperimentInput!) {
    createExperiment(game: $game, input: $input) {
      key
    }
  }
`);

const UPDATE = graphql(`
  mutation UpdateExperiment($game: String!, $key: String!, $input: UpdateExperimentInput!) {
    updateExperiment(game: $game, key: $key, input: $input) {
      key
    }
  }
`);

type Variant = Input<'VariantInput'>;

/** What the form shows at first. Without `variants` they are frozen, and without `coverage` it doesn't apply. */
interface Initial {
  description: string | null;
  variants?: Variant[];
  metrics: Metric[];
  coverage?: number;
}

const AUDIENCE = 'Audience (all players, unless filtered)';

const NEW: Initial = {
  description: null,
  variants: [{ key: 'control' }, { key: 'treatment' }],
  metrics: [{ key: 'D1 retention', retentionDay: 1 }],
  coverage: 1,
};

export function NewExperimentButton(): VNode {
  return (
    <DialogButton label="New experiment" needs="ADMIN" look="primary">
      {(close) => <NewExperimentDialog onClose={close} />}
    </DialogButton>
  );
}

function NewExperimentDialog({ onClose }: { onClose: () => void }): VNode {
  const { slug } = usePage().game;
  const [audience, setAudience] = useState<Clause[]>([]);
  const { playerProperties } = useCatalogue();
  const create = async (values: FormValues): Promise<void> => {
    const key = values.text('key');
    await mutate(CREATE, {
      game: slug,
      input: {
        ...definitionFrom(values),
        key,
        audience: allOf(audience),
        variantProperty: values.text('variantProperty') || null,
        start: false,
      },
    });
    setParams({ experiment: key, plan: null });
  };
  return (
    <FormDialog title="New experiment" submit="Create a draft" onSubmit={create} onClose={onClose}>
      <Field
        label="Key"
        name="key"
        required
        maxLength={100}
        hint="Names the experiment in the game's code, such as starter-pack."
      />
      <DefinitionFields {...NEW} />
      <FilterBuilder label={AUDIENCE} value={audience} onChange={setAudience} />
      <Field
        label="Property that holds the variant"
        name="variantProperty"
        placeholder="optional"
        suggestions={playerProperties.map(({ name }) => name)}
        hint="Only for a test that another system assigned. Name the variants above as this player property does."
      />
    </FormDialog>
  );
}

/** Edits what can still be changed of an experiment. */
export function EditExperimentButton({ definition }: { definition: Definition }): VNode {
  return (
    <DialogButton label="Edit" needs="ADMIN">
      {(close) => <EditExperimentDialog definition={definition} onClose={close} />}
    </DialogButton>
  );
}

function EditExperimentDialog({
  definition,
  onClose,
}: {
  definition: Definition;
  onClose: () => void;
}): VNode {
  const { slug } = usePage().game;
  const { key, status, description, metrics, variantProperty } = definition;
  const variants = status === 'DRAFT' ? definition.variants : undefined;
  const coverage = status === 'STOPPED' || variantProperty !== null ? undefined : definition.coverage;
  const stored = clausesOfSaved(definition.audience);
  /** The new audience. Until it is changed it isn't sent, so the stored one stays exactly as it is. */
  const [audience, setAudience] = useState<Clause[]>();
  const shown = audience ?? stored;
  const save = async (values: FormValues): Promise<void> => {
    const edited = definitionFrom(values);
    await mutate(UPDATE, {
      game: slug,
      key,
      input: {
        ...edited,
        variants: variants && edited.variants,
        coverage: coverage === undefined ? undefined : edited.coverage,
        audience: audience && allOf(audience),
      },
    });
    announce(`Saved ${key}.`);
  };
  return (
    <FormDialog title={`Edit ${key}`} submit="Save" onSubmit={save} onClose={onClose}>
      <DefinitionFields {...{ description, variants, metrics, coverage }} />
      {(status !== 'STOPPED' || variantProperty !== null) && (
        <>
          {stored === null && (
            <Checkbox
              label="Replace the audience, which was set through the API and can’t be shown here"
              onChange={({ currentTarget }) => {
                setAudience(currentTarget.checked ? [] : undefined);
              }}
            />
          )}
          {shown && <FilterBuilder label={AUDIENCE} value={shown} onChange={setAudience} />}
          {audience && status === 'RUNNING' && variantProperty === null && (
            <p class="note">
              Players outside the new audience lose their variant at once. Those who have seen one stay in the
              results.
            </p>
          )}
        </>
      )}
    </FormDialog>
  );
}

function DefinitionFields({ description, variants, metrics, coverage }: Initial): VNode {
  return (
    <>
      <Field label="Description" name="description" defaultValue={description ?? ''} placeholder="optional" />
      {variants && (
        <FieldGroups
          noun="variant"
          initial={variants}
          min={2}
          note={
            'The first is the control. A value is any JSON that the game gets for the variant, such as 30, "blue" or {"price": 2.99}.'
          }
        >
          {(prefix, variant, remove) => (
            <div class="row">
              <Field
                label="Name"
                name={`${prefix}key`}
                required
                maxLength={100}
                defaultValue={variant?.key}
              />
              <Field
                label="Weight"
                name={`${prefix}weight`}
                type="number"
                required
                min={0}
                step="any"
                defaultValue={String(variant?.weight ?? variants[0]!.weight ?? 1)}
              />
              <Field
                label="JSON value"
                name={`${prefix}value`}
                placeholder="optional"
                defaultValue={variant?.value == null ? '' : JSON.stringify(variant.value)}
              />
              {remove}
            </div>
          )}
        </FieldGroups>
      )}
      <FieldGroups
        noun="metric"
        initial={metrics}
        min={1}
        note="Each counts from when a player first sees their variant. Every further metric needs more players."
      >
        {(prefix, metric, remove) => <MetricFields prefix={prefix} metric={metric} remove={remove} />}
      </FieldGroups>
      {coverage !== undefined && (
        <Field
          label="Players in the test (%)"
          name="coverage"
          type="number"
          required
          min={0}
          max={100}
          step="any"
          defaultValue={String(Number((100 * coverage).toPrecision(12)))}
        />
      )}
    </>
  );
}

function definitionFrom(values: FormValues): Required<Initial> {
  return {
    description: values.text('description') || null,
    variants: readGroups(values, 'variant').map(({ text, number }) => ({
      key: text('key'),
      weight: number('weight')!,
      value: parseValue(text('key'), text('value')),
    })),
    metrics: readGroups(values, 'metric').map(metricFrom),
    coverage: (values.number('coverage') ?? 100) / 100,
  };
}

function parseValue(variant: string, json: string): unknown {
  const subject = `The value of ${JSON.stringify(variant)}`;
  try {
    return JSON.parse(json || 'null', (_name, part: unknown) => {
      if (typeof part === 'number' && Math.abs(part) > Number.MAX_SAFE_INTEGER)
        throw new RangeError(`${subject} has a number too large to keep exactly. Put it in double quotes.`);
      return part;
    });
  } catch (cause) {
    if (cause instanceof RangeError) throw cause;
    throw new Error(`${subject} is not JSON. Put text and an object's keys in double quotes.`, { cause });
  }
}
