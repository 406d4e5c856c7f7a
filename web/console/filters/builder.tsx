import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { usePage, type Page } from '../page.js';
import type { Control } from '../parts/controls.js';
import { DialogButton } from '../parts/dialog.js';
import { setParams } from '../url.js';
import { ClauseDialog, isEditable } from './clause-dialog.js';
import { allOf, clausesIn, describeClause, type Clause } from './filters.js';

interface Props {
  label?: string;
  value: Clause[];
  onChange: (value: Clause[]) => void;
}

/** Shows each clause of a filter of players as a chip that can be changed or removed, and a button that adds one. */
export function FilterBuilder({ label = 'Players', value, onChange }: Props): VNode {
  const { game } = usePage();
  const chips = useRef<HTMLDivElement>(null);
  return (
    <div class="filter" role="group" aria-label={`Filter: ${label}`}>
      <span>{label}</span>
      <div ref={chips}>
        {value.map((clause, at) => {
          const words = describeClause(clause, game);
          return (
            <span class="chip">
              {isEditable(clause) ? (
                <DialogButton label={words}>
                  {(close) => (
                    <ClauseDialog
                      clause={clause}
                      onClose={close}
                      onApply={(changed) => {
                        onChange(value.with(at, changed));
                      }}
                    />
                  )}
                </DialogButton>
              ) : (
                <span>{words}</span>
              )}
              <button
                type="button"
                aria-label={`Remove the filter ${words}`}
                onClick={() => {
                  chips.current!.querySelector<HTMLElement>(':scope > button')!.focus();
                  onChange(value.toSpliced(at, 1));
                }}
              >
                ✕
              </button>
            </span>
          );
        })}
        <DialogButton label="Add a filter">
          {(close) => (
            <ClauseDialog
              onClose={close}
              onApply={(added) => {
                onChange([...value, added]);
              }}
            />
          )}
        </DialogButton>
      </div>
    </div>
  );
}

/** Builds the control of which players a report covers. Each clause is one `where` parameter of the URL. */
export function playerFilter({ params }: Page, label?: string): Control<Clause | null> {
  const clauses = clausesIn(params);
  const change = (changed: Clause[]): void => {
    setParams({ where: changed.map((clause) => JSON.stringify(clause)), segment: null });
  };
  return { value: allOf(clauses), view: <FilterBuilder label={label} value={clauses} onChange={change} /> };
}
