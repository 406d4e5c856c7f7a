import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Input } from '../../api.js';
import { useCatalogue } from '../../parts/catalogue.js';
import { Checkbox, Field, type FormValues } from '../../parts/form.js';
import { Select } from '../../parts/select.js';

export type Metric = Input<'ExperimentMetricInput'>;

const KINDS = {
  retentionDay: 'Retention on a day',
  convertedBy: 'Conversion by an event',
  count: 'Events per player',
  sum: 'Sum per player',
  ratio: 'Ratio of two totals',
  property: 'A player property',
};
type Kind = keyof typeof KINDS;

/** The optional numbers of a metric, each with the kinds that may have it. */
const OPTIONS = [
  {
    name: 'windowDays',
    label: 'Within days',
    min: 1,
    max: 3650,
    step: 1,
    kinds: ['convertedBy', 'count', 'sum', 'ratio'],
  },
  {
    name: 'capPercentile',
    label: 'Cap percentile',
    min: 50,
    max: 100,
    step: 'any',
    kinds: ['property', 'count', 'sum', 'ratio'],
  },
  {
    name: 'cupedDays',
    label: 'CUPED days',
    min: 1,
    max: 3650,
    step: 1,
    kinds: ['convertedBy', 'retentionDay', 'count', 'sum'],
  },
] as const;

export function metricFrom({ text, number }: FormValues): Metric {
  const total = (part: string): { event: string; property: string | null } => ({
    event: text(`${part}event`),
    property: text(`${part}property`) || null,
  });
  const definitions: Record<Kind, unknown> = {
    retentionDay: number('day'),
    convertedBy: text('event'),
    count: text('event'),
    sum: total(''),
    ratio: { numerator: total(''), denominator: total('per.') },
    property: text('property'),
  };
  const kind = text('kind') as Kind;
  return {
    key: text('key'),
    [kind]: definitions[kind],
    ...Object.fromEntries(OPTIONS.map(({ name }) => [name, number(name)])),
    lowerIsBetter: text('lowerIsBetter') !== '',
  };
}

/** The fields of one metric, which `metricFrom` reads. */
export function MetricFields({
  prefix,
  metric,
  remove,
}: {
  prefix: string;
  metric?: Metric;
  remove: ComponentChildren;
}): VNode {
  const { playerProperties } = useCatalogue();
  const [kind, setKind] = useState(
    (Object.keys(KINDS) as Kind[]).find((each) => metric?.[each] != null) ?? 'convertedBy',
  );
  const total = metric?.sum ??
    metric?.ratio?.numerator ?? { event: metric?.convertedBy ?? metric?.count ?? '' };
  return (
    <>
      <div class="row">
        <Field label="Name" name={`${prefix}key`} required maxLength={100} defaultValue={metric?.key} />
        <Select
          label="Measures"
          name={`${prefix}kind`}
          value={kind}
          options={Object.entries(KINDS)}
          onPick={(picked) => {
            setKind(picked as Kind);
          }}
        />
        {remove}
      </div>
      <div class="row">
        {kind === 'retentionDay' ? (
          <Field
            key="day"
            label="Day"
            name={`${prefix}day`}
            type="number"
            required
            min={1}
            max={3650}
            defaultValue={String(metric?.retentionDay ?? 1)}
          />
        ) : kind === 'property' ? (
          <Field
            key="property"
            label="Property"
            name={`${prefix}property`}
            required
            defaultValue={metric?.property ?? ''}
            suggestions={playerProperties.map(({ name }) => name)}
          />
        ) : (
          <TotalFields prefix={prefix} labels={['Event', 'Property to sum']} total={total} kind={kind} />
        )}
        {kind === 'ratio' && (
          <TotalFields
            prefix={`${prefix}per.`}
            labels={['Per event', 'Per sum of']}
            total={metric?.ratio?.denominator}
            kind={kind}
          />
        )}
        {OPTIONS.filter(({ kinds }) => (kinds as readonly Kind[]).includes(kind)).map(
          ({ name, label, min, max, step }) => (
            <Field
              key={name}
              label={label}
              name={prefix + name}
              type="number"
              min={min}
              max={max}
              step={step}
              placeholder="optional"
              defaultValue={String(metric?.[name] ?? '')}
            />
          ),
        )}
      </div>
      <Checkbox
        label="Lower is better"
        name={`${prefix}lowerIsBetter`}
        defaultChecked={metric?.lowerIsBetter ?? false}
      />
    </>
  );
}

interface TotalProps {
  prefix: string;
  labels: [event: string, property: string];
  total: Input<'EventTotalInput'> | undefined;
  kind: Kind;
}

/** An event and, for a sum or a ratio, the property to add up. A ratio without one counts the events. */
function TotalFields({ prefix, labels, total, kind }: TotalProps): VNode {
  const { events } = useCatalogue();
  const [event, setEvent] = useState(total?.event ?? '');
  const properties = events.find(({ name }) => name === event)?.properties.map(({ name }) => name);
  return (
    <>
      <Field
        label={labels[0]}
        name={`${prefix}event`}
        required
        value={event}
        suggestions={events.map(({ name }) => name)}
        onInput={({ currentTarget }) => {
          setEvent(currentTarget.value);
        }}
      />
      {(kind === 'sum' || kind === 'ratio') && (
        <Field
          label={labels[1]}
          name={`${prefix}property`}
          required={kind === 'sum'}
          placeholder={kind === 'ratio' ? 'optional' : undefined}
          defaultValue={total?.property ?? ''}
          suggestions={properties ?? []}
        />
      )}
    </>
  );
}
