import type { ComponentChildren, VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { humanise } from '../../format.js';
import type { FormValues } from '../../parts/form.js';

interface Props<Item> {
  /** What one group is, such as `variant`. */
  noun: string;
  note: string;
  initial: readonly Item[];
  min: number;
  /** Renders a group's fields. Each field's name must begin with `prefix`. */
  children: (prefix: string, item: Item | undefined, remove: ComponentChildren) => ComponentChildren;
}

const MAX_GROUPS = 20;

/** A part of a form in which the user adds and removes groups of the same fields. `readGroups` reads them. */
export function FieldGroups<Item>({ noun, note, initial, min, children }: Props<Item>): VNode {
  const [ids, setIds] = useState([...initial.keys()]);
  const nextId = useRef(initial.length);
  const add = useRef<HTMLButtonElement>(null);
  return (
    <div class="rows">
      <h3>{humanise(noun)}s</h3>
      <p class="note">{note}</p>
      {ids.map((id, at) => {
        const remove = (): void => {
          add.current?.focus();
          setIds(ids.toSpliced(at, 1));
        };
        return (
          <fieldset key={id} class="rows row-group" aria-label={`${humanise(noun)} ${at + 1}`}>
            <input type="hidden" name={noun} value={`${noun}${id}.`} />
            {children(
              `${noun}${id}.`,
              initial[id],
              ids.length > min && (
                <button type="button" aria-label={`Remove ${noun} ${at + 1}`} onClick={remove}>
                  ✕
                </button>
              ),
            )}
          </fieldset>
        );
      })}
      {ids.length < MAX_GROUPS && (
        <button
          type="button"
          ref={add}
          onClick={() => {
            setIds([...ids, nextId.current++]);
          }}
        >
          Add a {noun}
        </button>
      )}
    </div>
  );
}

/** Returns the values of each group of a `FieldGroups`, under their names without the prefix. */
export function readGroups({ text, number, all }: FormValues, noun: string): FormValues[] {
  return all(noun).map((prefix) => ({
    text: (name) => text(prefix + name),
    number: (name) => number(prefix + name),
    all: (name) => all(prefix + name),
  }));
}
