import type { VNode } from 'preact';
import { urlWith, navigate, urlParams } from '../url.js';
import { Warnings } from './query.js';

export type Option<Value extends string = string> = readonly [value: Value, label: string];

/** A form control whose state is kept in the URL: its current value, and the element (`view`) that changes it. */
export interface Control<Value> {
  value: Value;
  view: VNode | null;
  /** A message for the user, set if the URL asks for a value that is not among the options. */
  warning?: string | null;
}

/** Makes an option for each distinct name, with the name as both its value and its label. */
export function optionsFromNames(names: Iterable<string>): Option[] {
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

/**
 * Builds a drop-down for the URL parameter `name`. `options` must not be empty, and the first is the default unless
 * `fallback` is given. With only one option, the control has a value but renders nothing.
 */
export function choice<const Value extends string>(
  name: string,
  label: string,
  options: readonly Option<Value>[],
  fallback = options[0]![0],
): Control<Value> {
  const valueInUrl = urlParams().get(name);
  const option = (wanted: string | null): Option<Value> | undefined =>
    options.find(([each]) => each === wanted);
  const [value, text] = option(valueInUrl) ?? option(fallback)!;
  const pick = (picked: string): void => {
    navigate(urlWith({ [name]: picked }));
  };
  return {
    value,
    warning:
      valueInUrl && valueInUrl !== value
        ? `${label}: there is no “${valueInUrl}” here, so “${text}” is shown.`
        : null,
    view:
      options.length < 2 ? null : (
        <Select key={name} label={label} value={value} options={options} onPick={pick} />
      ),
  };
}

/**
 * Builds a drop-down for the item that a view is about, such as a model or an experiment. A name in the URL stays
 * selected even if the item no longer exists, so that an old link never silently shows a different item.
 */
export function itemChoice(name: string, label: string, names: readonly string[]): Control<string> {
  const valueInUrl = urlParams().get(name);
  return choice(name, label, optionsFromNames(valueInUrl ? [...names, valueInUrl] : names));
}

/** Builds two date inputs for the URL parameters `from` and `to`. `label` is the label of the first. */
export function dateRange(label: string): Control<{ from: string | null; to: string | null }> {
  const value = { from: urlParams().get('from'), to: urlParams().get('to') };
  const input = (name: 'from' | 'to', text: string): VNode => (
    <label>
      <span>{text}</span>
      <input
        type="date"
        min="1980-01-01"
        max="2099-12-31"
        value={value[name] ?? ''}
        onChange={({ currentTarget }) => {
          // Ignore dates out of range: a year that is being typed passes through 0002 and 0020.
          if (currentTarget.validity.valid) navigate(urlWith({ [name]: currentTarget.value }));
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

/** Builds a drop-down of day, week and month for the URL parameter `period`. */
export function periodChoice(label: string, fallback: 'DAY' | 'WEEK'): Control<'DAY' | 'WEEK' | 'MONTH'> {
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

/** Renders a row of controls, followed by their warnings. */
export function Controls({ of }: { of: Control<unknown>[] }): VNode {
  return (
    <>
      <div class="controls">{of.map(({ view }) => view)}</div>
      <Warnings of={of.flatMap(({ warning }) => warning ?? [])} />
    </>
  );
}
