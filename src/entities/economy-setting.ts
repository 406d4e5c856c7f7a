import type { FunnelStep } from './condition.js';

/** The ways in which an event can move a currency. The amount of a transaction has a sign, which says which way. */
export const ECONOMY_ROLES = ['SOURCE', 'SINK', 'TRANSACTION'] as const;
export type EconomyRole = (typeof ECONOMY_ROLES)[number];

/** The field of a setting that lists the events of each role. */
export const LIST_OF_ROLE = { SOURCE: 'sources', SINK: 'sinks', TRANSACTION: 'transactions' } as const;

/** The properties of an event that moves a currency. */
export const ECONOMY_PROPERTIES = [
  'amountProperty',
  'currencyProperty',
  'reasonProperty',
  'balanceProperty',
  'levelProperty',
] as const;
export type EconomyProperty = (typeof ECONOMY_PROPERTIES)[number];

/** Names the events and properties of a game's virtual currencies. What is left out is found by its usual names. */
export type EconomySetting = Partial<
  Record<(typeof LIST_OF_ROLE)[EconomyRole], FunnelStep[] | null> & Record<EconomyProperty, string | null>
>;

export type RoleStep = FunnelStep & { role: EconomyRole };

/** Lists all the events that a setting names, each with its role. */
export function namedSteps(setting: EconomySetting): RoleStep[] {
  return ECONOMY_ROLES.flatMap((role) =>
    (setting[LIST_OF_ROLE[role]] ?? []).map(({ event, conditions }) => ({ role, event, conditions })),
  );
}
