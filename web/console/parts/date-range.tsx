import type { VNode } from 'preact';
import { relativeRange, today, type DateRange } from '../dates.js';
import type { Page } from '../page.js';
import { setParams } from '../url.js';
import type { Control } from './controls.js';
import { Field } from './form.js';
import { Select, type Option } from './select.js';

const FIXED = 'between';
export const RELATIVE_RANGES: Option[] = [
  ...[7, 14, 30, 90, 365].map((days): Option => [`last-${days}-days`, `Last ${days} days`]),
  ['this-month', 'This month'],
  ['last-month', 'Last month'],
];

/**
 * Builds the control of a report's dates. The URL parameter `dates` names a range that moves with today, in the game's
 * time zone, or else `from` and `to` fix one. `allLabel` names the choice of neither.
 */
export function dateRange({ params, game }: Page, label: string, allLabel = 'All time'): Control<DateRange> {
  const name = params.get('dates');
  const relative = name === null ? null : relativeRange(name, today(game.timezone));
  const value = relative ?? { from: params.get('from'), to: params.get('to') };
  const picked = relative ? name! : name === FIXED || value.from || value.to ? FIXED : '';

  const pick = (dates: string): void => {
    setParams({ dates, ...(dates === FIXED ? value : { from: null, to: null }) });
  };
  const input = (end: 'from' | 'to', text: string): VNode => (
    <Field
      label={text}
      type="date"
      min="1980-01-01"
      max="2099-12-31"
      value={value[end] ?? ''}
      onChange={({ currentTarget }) => {
        // Ignore dates out of range: a year that is being typed passes through 0002 and 0020.
        if (currentTarget.validity.valid) setParams({ dates: FIXED, [end]: currentTarget.value });
      }}
    />
  );
  return {
    value,
    warning:
      name !== null && name !== FIXED && !relative
        ? `${label}: there is no range “${name}”, so it is ignored.`
        : null,
    view: (
      <>
        <Select
          label={label}
          value={picked}
          options={[['', allLabel], ...RELATIVE_RANGES, [FIXED, 'Between two dates']]}
          onPick={pick}
        />
        {picked === FIXED && input('from', 'From')}
        {picked === FIXED && input('to', 'To')}
      </>
    ),
  };
}
