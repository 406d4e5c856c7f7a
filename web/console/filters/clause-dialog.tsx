import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { segmentationsOf, usePage } from '../page.js';
import { FormDialog } from '../parts/dialog.js';
import { Checkbox, Field, SelectField, type FormValues } from '../parts/form.js';
import { optionsFromNames, Select, type Option } from '../parts/select.js';
import { BLANK_CONDITION, ConditionsEditor, EventSelect, fromDrafts, toDrafts } from './conditions.js';
import type { Clause } from './filters.js';

const KINDS = [
  ['conditions', 'Have a property'],
  ['did', 'Did an event'],
  ['started', 'Started between two dates'],
  ['cohort', 'Are in a cohort'],
  ['segment', 'Are in a segment'],
] as const;
type Kind = (typeof KINDS)[number][0];

const WINDOWS: Option[] = [
  ['', 'At any time'],
  ['first', 'In their first days'],
  ['last', 'In the last days'],
];

/** Whether the dialog can show all of a clause. One that was written into the address by hand may have more. */
export function isEditable(whole: Clause): boolean {
  const { did = [], ...rest } = whole.not && Object.keys(whole).length === 1 ? whole.not : whole;
  const keys = [
    ...Object.keys(rest),
    ...(did ?? []).flatMap((behaviour) => ['did', ...Object.keys(behaviour)]),
  ];
  return /^(conditions|started|cohort|segmentation,segment|did(,(event|conditions|atLeast|toDay|lastDays))*)$/.test(
    keys.join(),
  );
}

interface Props {
  /** The clause to change. Without one, the dialog makes a new clause. */
  clause?: Clause;
  onApply: (clause: Clause) => void;
  onClose: () => void;
}

/** The dialog that makes or changes one clause of a filter of players. */
export function ClauseDialog({ clause: whole, onApply, onClose }: Props): VNode {
  const { game } = usePage();
  const clause = whole?.not ?? whole ?? { conditions: [] };
  const behaviour = clause.did?.[0] ?? {};
  const [kind, setKind] = useState<Kind>(KINDS.find(([key]) => key in clause)![0]);
  const [conditions, setConditions] = useState(
    clause.conditions?.length ? toDrafts(clause.conditions) : [BLANK_CONDITION],
  );
  const [event, setEvent] = useState(behaviour.event ?? '');
  const [eventConditions, setEventConditions] = useState(toDrafts(behaviour.conditions));
  const [window, setWindow] = useState(
    behaviour.toDay != null ? 'first' : behaviour.lastDays != null ? 'last' : '',
  );

  const cohorts = optionsFromNames(game.cohorts.map(({ name }) => name));
  const segments = segmentationsOf(game).flatMap(({ name: segmentation, segments }) =>
    segments.map(({ key, name }): Option => [
      JSON.stringify({ segmentation, segment: key }),
      name,
      segmentation,
    ]),
  );
  const kinds = KINDS.filter(
    ([key]) =>
      key === kind ||
      ((key !== 'cohort' || cohorts.length > 0) && (key !== 'segment' || segments.length > 0)),
  );

  const read: Record<Kind, (form: FormValues) => Clause> = {
    conditions: () => ({ conditions: fromDrafts(conditions) }),
    did: ({ number }) => ({
      did: [
        {
          ...(event !== '' && { event }),
          ...(eventConditions.length > 0 && { conditions: fromDrafts(eventConditions) }),
          ...(number('atLeast')! > 1 && { atLeast: number('atLeast') }),
          ...(window === 'first' && { toDay: number('days')! - 1 }),
          ...(window === 'last' && { lastDays: number('days') }),
        },
      ],
    }),
    started: ({ text }) => {
      if (!text('from') && !text('to')) throw new Error('Give a first day, a last day or both.');
      return { started: { from: text('from') || null, to: text('to') || null } };
    },
    cohort: ({ all }) => ({ cohort: all('cohort')[0] }),
    segment: ({ text }) => JSON.parse(text('segment')) as Clause,
  };

  return (
    <FormDialog
      title="Filter players"
      submit="Apply"
      onClose={onClose}
      onSubmit={(form) => {
        onApply(form.text('not') ? { not: read[kind](form) } : read[kind](form));
      }}
    >
      <Select
        label="Players who"
        value={kind}
        options={kinds}
        onPick={(picked) => {
          setKind(picked as Kind);
        }}
      />
      {kind === 'conditions' && <ConditionsEditor of="players" value={conditions} onChange={setConditions} />}
      {kind === 'did' && (
        <>
          <EventSelect label="Event" blank="Any event" value={event} onPick={setEvent} />
          <ConditionsEditor of={{ event }} value={eventConditions} onChange={setEventConditions} />
          <div class="row">
            <Field
              label="Times, at least"
              name="atLeast"
              type="number"
              min={1}
              required
              defaultValue={String(behaviour.atLeast ?? 1)}
            />
            <Select label="When" value={window} options={WINDOWS} onPick={setWindow} />
            {window !== '' && (
              <Field
                label="Days"
                name="days"
                type="number"
                min={1}
                required
                defaultValue={String(behaviour.lastDays ?? (behaviour.toDay ?? 6) + 1)}
              />
            )}
          </div>
        </>
      )}
      {kind === 'started' && (
        <div class="row">
          <Field label="First day" name="from" type="date" defaultValue={clause.started?.from ?? ''} />
          <Field label="Last day" name="to" type="date" defaultValue={clause.started?.to ?? ''} />
        </div>
      )}
      {kind === 'cohort' && (
        <SelectField label="Cohort" name="cohort" options={cohorts} initial={clause.cohort} />
      )}
      {kind === 'segment' && (
        <SelectField
          label="Segment"
          name="segment"
          options={segments}
          initial={clause.segment && JSON.stringify(clause)}
        />
      )}
      <Checkbox
        label="Leave these players out, and keep the rest"
        name="not"
        defaultChecked={whole?.not != null}
      />
    </FormDialog>
  );
}
