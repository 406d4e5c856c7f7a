import type { VNode } from 'preact';
import { addressWith, go, params } from '../address.js';
import { Warnings } from './answer.js';

export type Option<Value extends string = string> = readonly [value: Value, label: string];

/** A parameter of the address, with the element that changes it. */
export interface Control<Value> {
  value: Value;
  view: VNode | null;
  /** Set if the address asks for something that is not on offer. */
  warning?: string | null;
}

export function named(names: Iterable<string>): Option[] {
  return [...new Set(names)].map((name) => [name, name]);
}

export function Select({
  label,
  value,
  options,
  onPick,
}: {
  label: string;
  value: string;
  options: readonly Option[];
  onPick: (value: string) => void;
}): VNode {
  return (
    <label>
      <span>{label}</span>
      <select
        value={value}
        onChange={({ currentTarget }) => {
          onPick(currentTarget.value);
        }}
      >
        {options.map(([each, text]) => (
          <option value={each}>{text}</option>
        ))}
      </select>
    </label>
  );
}

/** There must be an option. The first is the default, and with no other there is nothing to show. */
export function choice<const Value extends string>(
  name: string,
  label: string,
  options: readonly Option<Value>[],
  fallback = options[0]![0],
): Control<Value> {
  const linked = params().get(name);
  const option = (wanted: string | null): Option<Value> | undefined =>
    options.find(([each]) => each === wanted);
  const [value, text] = option(linked) ?? option(fallback)!;
  const pick = (picked: string): void => {
    go(addressWith({ [name]: picked }));
  };
  return {
    value,
    warning:
      linked && linked !== value ? `${label}: there is no “${linked}” here, so “${text}” is shown.` : null,
    view:
      options.length < 2 ? null : (
        <Select key={name} label={label} value={value} options={options} onPick={pick} />
      ),
  };
}

/** For the thing that a view is about. A link to one that is gone keeps its name, so that no other is shown in its place. */
export function subject(name: string, label: string, names: readonly string[]): Control<string> {
  const linked = params().get(name);
  return choice(name, label, named(linked ? [...names, linked] : names));
}

export function dateRange(label: string): Control<{ from: string | null; to: string | null }> {
  const value = { from: params().get('from'), to: params().get('to') };
  const input = (name: 'from' | 'to', text: string): VNode => (
    <label>
      <span>{text}</span>
      <input
        type="date"
        min="1980-01-01"
        max="2099-12-31"
        value={value[name] ?? ''}
        onChange={({ currentTarget }) => {
          // A year that is being typed passes through 0002 and 0020.
          if (currentTarget.validity.valid) go(addressWith({ [name]: currentTarget.value }));
        }}
      />
    </label>
  );
  return {
    value,
    view: (
      <>
        {input('from', label)}
        {input('to', 'To')}
      </>
    ),
  };
}

export function period(label: string, fallback: 'DAY' | 'WEEK'): Control<'DAY' | 'WEEK' | 'MONTH'> {
  return choice(
    'period',
    label,
    [
      ['DAY', 'Day'],
      ['WEEK', 'Week'],
      ['MONTH', 'Month'],
    ],
    fallback,
  );
}

export function Controls({ of }: { of: Control<unknown>[] }): VNode {
  return (
    <>
      <div class="controls">{of.map(({ view }) => view)}</div>
      <Warnings of={of.flatMap(({ warning }) => warning ?? [])} />
    </>
  );
}
