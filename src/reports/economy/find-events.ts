import { looseName } from '../../analytics/words.js';
import {
  DIRECTION_PROPERTIES,
  ECONOMY_NOUNS,
  looksLikeEconomyEvent,
  readEconomyEvent,
  roleOfDirection,
  usualPropertiesOf,
} from '../../analytics/economy/usual-names.js';
import { LEVEL_PROPERTIES } from '../../analytics/levels/usual-names.js';
import {
  ECONOMY_PROPERTIES,
  LIST_OF_ROLE,
  namedSteps,
  type EconomyProperty,
  type EconomyRole,
  type EconomySetting,
  type RoleStep,
} from '../../entities/economy-setting.js';
import { MAX_ECONOMY_EVENTS } from '../../store/gameplay-settings.js';
import { quoteAll, type UsualEvents } from '../events/usual-events.js';

export type EventProperty = Exclude<EconomyProperty, 'levelProperty'>;

/** An event that a report of the economy reads, with its properties. Each is null if it was neither named nor found. */
export interface EconomyEvent extends RoleStep, Record<EventProperty, string | null> {
  /** The currency that the event is named for, if it has no `currencyProperty`. */
  currency: string | null;
}

/** Completes the names that a user gave with the usual ones, and warns of whatever is missing or doubtful. */
export async function findEconomyEvents(usual: UsualEvents, named: EconomySetting): Promise<EconomyEvent[]> {
  const given = namedSteps(named);
  await usual.checkSteps(given);
  const names = await usual.names();
  // Once transactions are named, or both directions are, nothing is left to find.
  const isSettled = Boolean(named.transactions?.length) || Boolean(named.sources && named.sinks);
  const found = (isSettled ? [] : await findUsualSteps(usual, named, names)).filter(
    ({ role, event, conditions }) =>
      !named[LIST_OF_ROLE[role]] &&
      !(role === 'TRANSACTION' && given.length > 0) &&
      !given.some((step) => step.event === event && !(step.conditions?.length && conditions)),
  );
  const steps = [...given, ...found].slice(0, MAX_ECONOMY_EVENTS);
  const taken = [...new Set(steps.map(({ event }) => event))];
  const others = isSettled
    ? []
    : names.filter((name) => !taken.includes(name) && looksLikeEconomyEvent(name));
  await warnOfEvents(usual, named, steps, others);
  if (steps.length === 0) return [];

  await usual.checker.checkProperties(
    taken,
    ECONOMY_PROPERTIES.flatMap((name) => named[name] ?? []),
  );
  const events: EconomyEvent[] = [];
  for (const step of steps) {
    const same = events.find(({ event }) => event === step.event);
    events.push({ ...(same ?? (await findProperties(usual, named, step.event))), ...step });
  }
  return events;
}

/** Takes one family of events, since a game that logs to two vendors has each change in both. */
async function findUsualSteps(
  usual: UsualEvents,
  named: EconomySetting,
  names: string[],
): Promise<RoleStep[]> {
  const known = names.flatMap((event) => {
    const read = readEconomyEvent(event);
    return read ? { event, ...read } : [];
  });
  const nounsGiven = namedSteps(named).flatMap(({ event }) => readEconomyEvent(event) ?? []);
  for (const noun of [...nounsGiven.map((each) => each.noun), ...ECONOMY_NOUNS, null]) {
    const steps: RoleStep[] = [];
    for (const { event, role, currency } of known.filter((each) => each.noun === noun)) {
      const amounts = await usual.propertiesLike(event, usualPropertiesOf(event).amountProperty);
      if (named.amountProperty == null && amounts.length === 0) continue;
      // Another event of the same currency may repeat this one, as `coins_changed` would `coins_earned`.
      const rivals = steps.filter((step) => readEconomyEvent(step.event)!.currency === currency);
      if (rivals.some((step) => step.role === role || [step.role, role].includes('TRANSACTION'))) continue;
      const divided = role === 'TRANSACTION' ? await divideTransactions(usual, event) : [{ role, event }];
      steps.push(...divided.filter((each) => !rivals.some((step) => step.role === each.role)));
    }
    if (steps.length > 0) return steps;
  }
  return [];
}

/** Divides an event into sources and sinks if a property tells them apart. Otherwise its amount's sign must. */
async function divideTransactions(usual: UsualEvents, event: string): Promise<RoleStep[]> {
  for (const property of await usual.propertiesLike(event, DIRECTION_PROPERTIES)) {
    const { steps, warnings } = await usual.divide(event, property, roleOfDirection);
    if (steps.size < (warnings.length > 0 ? 2 : 1)) continue;
    usual.warnings.push(...warnings);
    return (['SOURCE', 'SINK'] as const).flatMap((role) =>
      steps.has(role) ? { role, ...steps.get(role)! } : [],
    );
  }
  return [{ role: 'TRANSACTION', event }];
}

async function warnOfEvents(
  usual: UsualEvents,
  named: EconomySetting,
  steps: RoleStep[],
  others: string[],
): Promise<void> {
  const { warnings } = usual;
  const lacks = (role: EconomyRole): boolean =>
    !named[LIST_OF_ROLE[role]] && !steps.some((step) => step.role === role || step.role === 'TRANSACTION');
  if (steps.length === 0)
    warnings.push(
      'The game has no currency events with usual names, such as currency_earned and currency_spent with an amount. ' +
        'Name its own in sources and sinks, or in transactions if their amounts have a sign, and name their amountProperty.',
    );
  else
    for (const role of ['SOURCE', 'SINK'] as const)
      if (lacks(role))
        warnings.push(
          `No ${LIST_OF_ROLE[role]} were found, so the net flow lacks them. Name their events in ${LIST_OF_ROLE[role]}.`,
        );
  if (others.length > 0)
    warnings.push(
      `These look like currency events, but were not taken: ${quoteAll(others)}. Name the right ones in sources, sinks or ` +
        'transactions, and their amount in amountProperty.',
    );
  for (const event of others)
    if ((await usual.propertiesOf(event)).some((name) => /^products(received|spent)/.test(looseName(name))))
      warnings.push(
        `${quoteAll([event])} holds its currencies in lists, which can't be read. Log an event for each currency that changes.`,
      );
}

async function findProperties(
  usual: UsualEvents,
  named: EconomySetting,
  event: string,
): Promise<Omit<EconomyEvent, keyof RoleStep>> {
  const find = async (name: EventProperty): Promise<string | null> => {
    if (named[name] != null) return named[name];
    const [first = null, ...others] = await usual.propertiesLike(event, usualPropertiesOf(event)[name]);
    if (name === 'amountProperty' && others.length > 0)
      usual.warnings.push(
        `The amount of ${quoteAll([event])} was read from ${quoteAll([first])}, and not from ${quoteAll(others)}. Name the right one in ${name}.`,
      );
    return first;
  };
  const currencyProperty = await find('currencyProperty');
  return {
    amountProperty: await find('amountProperty'),
    currencyProperty,
    currency: currencyProperty === null ? (readEconomyEvent(event)?.currency ?? null) : null,
    reasonProperty: await find('reasonProperty'),
    balanceProperty: await find('balanceProperty'),
  };
}

/** Finds the property of currency events that holds the level: `preferred` if they have it, or else one of a usual name. */
export async function findLevelProperty(
  usual: UsualEvents,
  events: readonly EconomyEvent[],
  preferred: string | null | undefined,
): Promise<string | null> {
  for (const name of [...(preferred == null ? [] : [looseName(preferred)]), ...LEVEL_PROPERTIES])
    for (const { event } of events) {
      const [property] = await usual.propertiesLike(event, [name]);
      if (property !== undefined) return property;
    }
  return null;
}
