import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { FilterBuilder } from '../../filters/builder.js';
import { allOf, clausesOf, type Clause } from '../../filters/filters.js';
import { propensitiesOf, segmentationsOf, usePage } from '../../page.js';
import { useCatalogue } from '../../parts/catalogue.js';
import { Field, SelectField, type FormValues } from '../../parts/form.js';
import { optionsFromNames, Select } from '../../parts/select.js';
import {
  BASELINES,
  CONDITIONS,
  isChange,
  isPercentage,
  METRICS,
  typedThreshold,
  type MetricRule,
  type Rule,
} from './rules.js';

/** The part of the form for one kind of rule. `Fields` starts from the saved rule, and `read` makes the new one. */
interface RuleKind {
  label: string;
  Fields: (saved: Rule) => VNode;
  read: (form: FormValues) => Rule;
}

const JOBS = [
  'refresh',
  'import',
  'export',
  'poll',
  'train-segments',
  'train-propensity',
  'score-propensity',
];

export const RULE_KINDS: Record<keyof Rule, RuleKind> = {
  metric: { label: 'A KPI or retention', Fields: MetricFields, read: readMetricRule },
  silence: {
    label: 'Events stop arriving',
    Fields: SilenceFields,
    read: ({ text, number }) => ({ silence: { minutes: number('minutes')!, event: text('event') || null } }),
  },
  jobFailure: {
    label: 'A job fails',
    Fields: ({ jobFailure }) => (
      <Field
        label="Job"
        name="job"
        defaultValue={jobFailure?.job ?? ''}
        suggestions={JOBS}
        hint="Leave it empty for any job. The alert recovers when that job next succeeds."
      />
    ),
    read: ({ text }) => ({ jobFailure: { job: text('job') || null } }),
  },
  drift: {
    label: 'A model drifts',
    Fields: DriftFields,
    read: ({ text, number }) => ({
      drift: { model: text('model') || null, maxPsi: number('maxPsi')!, maxAucDrop: number('maxAucDrop')! },
    }),
  },
  sampleRatio: {
    label: 'An experiment’s split is off',
    Fields: SampleRatioFields,
    read: ({ text, number }) => ({
      sampleRatio: { experiment: text('experiment') || null, alpha: number('alpha')! },
    }),
  },
};

function MetricFields({ metric: saved }: Rule): VNode {
  const [metric, setMetric] = useState(saved?.metric ?? 'ACTIVE_PLAYERS');
  const [condition, setCondition] = useState(saved?.condition ?? 'UNUSUAL');
  const [clauses, setClauses] = useState(clausesOf(saved?.where));
  const inPercent = isPercentage({ metric, condition });
  // A saved threshold is not offered once it would mean something else, such as 25% as 25 players.
  const isSameUnit =
    saved && isPercentage(saved) === inPercent && isChange(saved.condition) === isChange(condition);
  return (
    <>
      <div class="row">
        <Select
          label="Metric"
          name="metric"
          value={metric}
          options={Object.entries(METRICS)}
          onPick={(picked) => {
            setMetric(picked as MetricRule['metric']);
          }}
        />
        {metric === 'RETENTION' && (
          <Field
            label="On day"
            name="retentionDay"
            type="number"
            required
            min={1}
            max={365}
            defaultValue={String(saved?.retentionDay ?? 1)}
          />
        )}
        {(metric === 'REVENUE' || metric === 'ARPDAU') && (
          <Field
            label="Currency"
            name="currency"
            placeholder="The game’s own"
            maxLength={3}
            defaultValue={saved?.currency ?? ''}
          />
        )}
      </div>
      <div class="row">
        <Select
          label="Fires when it"
          name="condition"
          value={condition}
          options={Object.entries(CONDITIONS)}
          onPick={(picked) => {
            setCondition(picked as MetricRule['condition']);
          }}
        />
        {condition !== 'UNUSUAL' && (
          <Field
            key={`${inPercent} ${isChange(condition)}`}
            label={inPercent ? 'Percent' : 'Value'}
            name="threshold"
            type="number"
            step="any"
            required
            min={isChange(condition) ? 0.1 : inPercent ? 0 : undefined}
            max={inPercent && condition !== 'RISES' ? 100 : undefined}
            defaultValue={String((isSameUnit ? typedThreshold(saved) : undefined) ?? '')}
          />
        )}
        {isChange(condition) && (
          <SelectField
            label="From"
            name="baseline"
            options={Object.entries(BASELINES)}
            initial={saved?.baseline}
          />
        )}
      </div>
      {condition === 'UNUSUAL' && (
        <p class="note">The usual range is learnt from past weeks, and takes 28 days of history.</p>
      )}
      <FilterBuilder value={clauses} onChange={setClauses} />
      <input type="hidden" name="where" value={JSON.stringify(allOf(clauses))} />
      <Field
        label="Hours to wait for late events"
        name="delayHours"
        type="number"
        required
        min={0}
        max={72}
        defaultValue={String(saved?.delayHours ?? 1)}
        hint="Each day is checked once, this long after it ends."
      />
    </>
  );
}

function readMetricRule({ text, number }: FormValues): Rule {
  const rule = { metric: text('metric'), condition: text('condition') } as MetricRule;
  const threshold = number('threshold');
  return {
    metric: {
      ...rule,
      retentionDay: number('retentionDay'),
      currency: text('currency').toUpperCase() || null,
      threshold: threshold !== null && isPercentage(rule) ? threshold / 100 : threshold,
      baseline: text('baseline') === 'PREVIOUS_DAY' ? 'PREVIOUS_DAY' : 'PREVIOUS_WEEK',
      where: JSON.parse(text('where')) as Clause | null,
      delayHours: number('delayHours')!,
    },
  };
}

function SilenceFields({ silence }: Rule): VNode {
  const { events } = useCatalogue();
  return (
    <div class="row">
      <Field
        label="Event"
        name="event"
        placeholder="Any event"
        defaultValue={silence?.event ?? ''}
        suggestions={events.map(({ name }) => name)}
      />
      <Field
        label="Minutes without one"
        name="minutes"
        type="number"
        required
        min={1}
        max={43_200}
        defaultValue={String(silence?.minutes ?? 60)}
      />
    </div>
  );
}

function DriftFields({ drift }: Rule): VNode {
  const { game } = usePage();
  const names = [...segmentationsOf(game), ...propensitiesOf(game)].map(({ name }) => name);
  return (
    <>
      <SelectField
        label="Model"
        name="model"
        options={[['', 'Any model'], ...optionsFromNames(names)]}
        initial={drift?.model}
      />
      <div class="row">
        <Field
          label="Highest PSI"
          name="maxPsi"
          type="number"
          step="any"
          required
          min={0.01}
          defaultValue={String(drift?.maxPsi ?? 0.25)}
          hint="How far a segmentation’s features may move."
        />
        <Field
          label="Largest fall in AUC"
          name="maxAucDrop"
          type="number"
          step="any"
          required
          min={0.001}
          max={1}
          defaultValue={String(drift?.maxAucDrop ?? 0.05)}
          hint="How much worse churn scores may get."
        />
      </div>
    </>
  );
}

function SampleRatioFields({ sampleRatio }: Rule): VNode {
  const keys = usePage().game.experiments.nodes.flatMap(({ key, status }) =>
    status === 'STOPPED' ? [] : key,
  );
  return (
    <div class="row">
      <SelectField
        label="Experiment"
        name="experiment"
        options={[['', 'Any running experiment'], ...optionsFromNames(keys)]}
        initial={sampleRatio?.experiment}
      />
      <Field
        label="P-value below"
        name="alpha"
        type="number"
        step="any"
        required
        min={0.000001}
        max={0.05}
        defaultValue={String(sampleRatio?.alpha ?? 0.001)}
      />
    </div>
  );
}
