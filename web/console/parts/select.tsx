import type { VNode } from 'preact';
import { useId } from 'preact/hooks';

/** One option of a drop-down. Options with the same `group` are listed together under it. */
export type Option<Value extends string = string> = readonly [value: Value, label: string, group?: string];

/** Makes an option for each distinct name, with the name as both its value and its label. */
export function optionsFromNames(names: Iterable<string>): Option[] {
  return [...new Set(names)].map((name) => [name, name]);
}

interface Props {
  label: string;
  value: string;
  options: readonly Option[];
  onPick: (value: string) => void;
  /** The name under which a form submits the value. */
  name?: string;
}

/** A labelled drop-down. A `value` that is not among the options is added to them, so it is never silently changed. */
export function Select({ label, value, options, onPick, name }: Props): VNode {
  const id = useId();
  const all: readonly Option[] = options.some(([each]) => each === value)
    ? options
    : [[value, value], ...options];
  const optionsIn = (group: string | undefined): VNode[] =>
    all
      .filter((option) => option[2] === group)
      .map(([each, text]) => (
        <option key={each} value={each}>
          {text}
        </option>
      ));
  return (
    <div class="field">
      <label for={id}>
        <span>{label}</span>
      </label>
      <select
        id={id}
        name={name}
        value={value}
        onChange={({ currentTarget }) => {
          onPick(currentTarget.value);
        }}
      >
        {[...new Set(all.map((option) => option[2]))].map((group) =>
          group === undefined ? (
            optionsIn(group)
          ) : (
            <optgroup key={group} label={group}>
              {optionsIn(group)}
            </optgroup>
          ),
        )}
      </select>
    </div>
  );
}
