import { Fragment, type ComponentChildren, type VNode } from 'preact';
import { usePage } from '../page.js';
import { recordSubject, setParams } from '../url.js';
import { Warnings } from './query.js';
import { optionsFromNames, Select, type Option } from './select.js';

/** A form control whose state is kept in the URL: its current value, and the element (`view`) that changes it. */
export interface Control<Value> {
  value: Value;
  view: VNode | null;
  /** A message for the user, set if the URL asks for a value that is not among the options. */
  warning?: string | null;
}

/**
 * Builds a drop-down for the URL parameter `name`. `options` must not be empty, and the first is the default unless
 * `fallback` is given. With only one option, the control has a value but renders nothing.
 */
export function choice<const Value extends string>(
  params: URLSearchParams,
  name: string,
  label: string,
  options: readonly Option<Value>[],
  fallback = options[0]![0],
): Control<Value> {
  const valueInUrl = params.get(name);
  const option = (wanted: string | null): Option<Value> | undefined =>
    options.find(([each]) => each === wanted);
  const [value, text] = option(valueInUrl) ?? option(fallback)!;
  const pick = (picked: string): void => {
    setParams({ [name]: picked });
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
export function itemChoice(
  params: URLSearchParams,
  name: string,
  label: string,
  names: readonly string[],
): Control<string> {
  const valueInUrl = params.get(name);
  const control = choice(params, name, label, optionsFromNames(valueInUrl ? [...names, valueInUrl] : names));
  recordSubject(params, { [name]: control.value });
  return control;
}

/** Builds a drop-down of day, week and month for the URL parameter `period`. */
export function periodChoice(
  params: URLSearchParams,
  label: string,
  fallback: 'DAY' | 'WEEK',
): Control<'DAY' | 'WEEK' | 'MONTH'> {
  return choice(
    params,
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

/** Renders a row of controls and any buttons (`children`), followed by their warnings. A dashboard shows only those. */
export function Controls({ of, children }: { of: Control<unknown>[]; children?: ComponentChildren }): VNode {
  return (
    <>
      {usePage().onlyCard === null && (
        <div class="controls">
          {of.map(({ view }, at) => (
            <Fragment key={at}>{view}</Fragment>
          ))}
          {children}
        </div>
      )}
      <Warnings of={of.flatMap(({ warning }) => warning ?? [])} />
    </>
  );
}

/** Builds a drop-down that picks one of a report's items by its name, such as one series. `items` must not be empty. */
export function pickOne<Item>(
  params: URLSearchParams,
  name: string,
  label: string,
  items: readonly Item[],
  nameOf: (item: Item) => string,
): Control<Item> {
  const control = choice(params, name, label, optionsFromNames(items.map(nameOf)));
  if (control.view) recordSubject(params, { [name]: control.value });
  return { ...control, value: items.find((item) => nameOf(item) === control.value)! };
}

/** Builds a drop-down of how many days away make a player one who has left, for the URL parameter `inactive`. */
export function inactiveChoice(params: URLSearchParams): Control<string> {
  return choice(
    params,
    'inactive',
    'Left means away for',
    [3, 7, 14, 30].map((days) => [String(days), `${days} days`]),
    '7',
  );
}
