import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { BLANK_CONDITION, ConditionsEditor, fromDrafts, toDrafts } from '../filters/conditions.js';
import { describeCondition, type Condition } from '../filters/filters.js';
import type { Control } from '../parts/controls.js';
import { DialogButton, FormDialog } from '../parts/dialog.js';
import { optionsFromNames, Select, type Option } from '../parts/select.js';
import { recordSubject, setParams } from '../url.js';

export interface Step {
  event: string;
  conditions: Condition[];
}

/**
 * Builds the editor of a funnel's steps. Each is a `step` parameter of the URL, and `conditions` is a JSON list of each
 * step's conditions. Unless the URL has two steps or more, they are the first two of `events`.
 */
export function stepsControl(params: URLSearchParams, events: string[]): Control<Step[]> {
  const given = params.getAll('step');
  const conditions = JSON.parse(params.get('conditions') ?? '[]') as Condition[][];
  const steps = (given.length >= 2 ? given : [events[0]!, events[1] ?? events[0]!]).map((event, at) => ({
    event,
    conditions: conditions[at] ?? [],
  }));
  recordSubject(params, { step: steps.map(({ event }) => event) });
  const change = (changed: Step[]): void => {
    const lists = changed.map((step) => step.conditions);
    setParams({
      step: changed.map(({ event }) => event),
      conditions: lists.flat().length > 0 ? JSON.stringify(lists) : null,
      list: null,
    });
  };

  const view = [...steps, undefined].map((step, at) => {
    const blank: Option[] = !step ? [['', 'Add a step']] : steps.length > 2 ? [['', 'Remove this step']] : [];
    return (
      <div class="step-editor">
        <Select
          label={`Step ${at + 1}`}
          value={step?.event ?? ''}
          options={[...blank, ...optionsFromNames(events.toSorted())]}
          onPick={(event) => {
            change(event === '' ? steps.toSpliced(at, 1) : steps.toSpliced(at, 1, { event, conditions: [] }));
          }}
        />
        {step && (
          <DialogButton
            look="quiet"
            label={step.conditions.map(describeCondition).join(' and ') || 'Add a condition'}
            name={`${step.conditions.map(describeCondition).join(' and ') || 'Add a condition'}, step ${at + 1}`}
          >
            {(close) => (
              <StepDialog
                step={step}
                onClose={close}
                onApply={(changed) => {
                  change(steps.with(at, changed));
                }}
              />
            )}
          </DialogButton>
        )}
      </div>
    );
  });
  return { value: steps, view: <div class="step-editors">{view}</div> };
}

function StepDialog({
  step,
  onApply,
  onClose,
}: {
  step: Step;
  onApply: (step: Step) => void;
  onClose: () => void;
}): VNode {
  const [drafts, setDrafts] = useState(
    step.conditions.length > 0 ? toDrafts(step.conditions) : [BLANK_CONDITION],
  );
  return (
    <FormDialog
      title={`Count ${step.event} only if…`}
      submit="Apply"
      onClose={onClose}
      onSubmit={() => {
        onApply({ ...step, conditions: fromDrafts(drafts) });
      }}
    >
      <ConditionsEditor of={step} value={drafts} onChange={setDrafts} />
    </FormDialog>
  );
}
