import { eventsHave, quoteAll } from '../events/usual-events.js';
import type { EconomyEvent } from './find-events.js';
import type { FlowGroup } from './read.js';

/** Warns of the events whose amounts or currencies are missing, or may have been misread. */
export function flowWarnings(events: readonly EconomyEvent[], groups: readonly FlowGroup[]): string[] {
  const currencies = [...new Set(groups.flatMap(({ currency }) => currency ?? []))].sort();
  const folded = currencies.map((name) => name.trim().toLowerCase());
  const alike = currencies.filter(
    (_, index) => folded.indexOf(folded[index]!) !== folded.lastIndexOf(folded[index]!),
  );
  return [
    ...events.flatMap((event) =>
      eventWarnings(
        event,
        groups.filter((group) => group.event === event),
        currencies.length > 0,
      ),
    ),
    ...(alike.length > 0 ? [`These are counted as separate currencies: ${quoteAll(alike)}.`] : []),
  ];
}

function eventWarnings(
  { event, role, amountProperty, currencyProperty }: EconomyEvent,
  groups: readonly FlowGroup[],
  hasNamedCurrencies: boolean,
): string[] {
  const count = (test: (group: FlowGroup) => boolean): number =>
    groups.reduce((sum, group) => sum + (test(group) ? group.count : 0), 0);
  const name = quoteAll([event]);
  const missing = count(({ amount }) => amount === null);
  const negative = count(({ amount }) => amount !== null && amount < 0n);
  const positive = count(({ amount }) => amount !== null && amount > 0n);
  const unnamed = count(({ amount, currency }) => amount !== null && currency === null);
  const warnings: string[] = [];

  if (missing > 0)
    warnings.push(
      amountProperty === null
        ? `${eventsHave(missing, name)} no amount of a usual name. Such events are left out. Name it in amountProperty.`
        : `${eventsHave(missing, name)} no number in ${quoteAll([amountProperty])}. Such events are left out.`,
    );
  if (unnamed > 0)
    warnings.push(
      `${eventsHave(unnamed, name)} no ${currencyProperty === null ? 'currency of a usual name' : quoteAll([currencyProperty])}. ` +
        `Such events count ${hasNamedCurrencies ? 'under a null currency' : 'as one currency'}. If they have several, name the property in currencyProperty.`,
    );
  if (role === 'SOURCE' && negative > 0)
    warnings.push(`${eventsHave(negative, name)} a negative amount. Such events count as sinks.`);
  if (role === 'SINK' && negative > 0 && positive > 0)
    warnings.push(
      `The amounts of the sink ${name} have both signs, and all count as spent. If the sign gives the direction, name it in transactions.`,
    );
  if (role === 'TRANSACTION' && negative === 0 && positive > 0)
    warnings.push(
      `No amount of ${name} is negative, so all count as sources. If a property gives the direction, name the event in ` +
        'sources and in sinks, each with a condition.',
    );
  return warnings;
}
