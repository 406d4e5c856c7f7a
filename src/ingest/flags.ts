import type { RevenueSetting } from '../entities/game.js';
import type { ReadOptions } from './importers/importer.js';

/* Writes settings as command-line flags, for messages that the user can paste into a shell. */

/** Writes an import's options as the arguments that give them. */
export function optionFlags({ columns = {}, decimalMark, ...others }: ReadOptions): string[] {
  return [
    ...Object.entries(columns).flatMap(([field, header]) => ['--column', `${field}=${header ?? ''}`]),
    ...(decimalMark ? ['--decimal', decimalMark === '.' ? 'point' : 'comma'] : []),
    ...Object.entries(others).flatMap(([option, value]) => [
      `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`,
      ...(value === true ? [] : [String(value)]),
    ]),
  ];
}

/** Writes a revenue setting as the flags of `comeback game update`. */
export function revenueFlags({
  event,
  amountProperty,
  currencyProperty,
  defaultCurrency,
  unit,
  kind = 'PURCHASE',
  orderIdProperty,
}: RevenueSetting): string {
  return [
    `--add-revenue ${shellWord(`${event}:${amountProperty}`)}`,
    ...(kind === 'PURCHASE' ? [] : [`--kind ${kind.toLowerCase()}`]),
    `--unit ${(unit ?? 'MAJOR').toLowerCase()}`,
    `--currency-property ${shellWord(currencyProperty)}`,
    ...(defaultCurrency ? [`--default-currency ${shellWord(defaultCurrency)}`] : []),
    ...(orderIdProperty ? [`--order-id-property ${shellWord(orderIdProperty)}`] : []),
  ].join(' ');
}

/** Quotes text for a POSIX shell, if it needs that. */
export function shellWord(text: string): string {
  return /^[\w:.=/,+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
