import type { Period } from '../../analytics/calendar.js';
import type { DateRange } from '../../entities/condition.js';
import { ECONOMY_PROPERTIES, namedSteps, type EconomySetting } from '../../entities/economy-setting.js';
import { LimitError } from '../../errors.js';
import { checkEconomySetting, overrideSetting } from '../../store/gameplay-settings.js';
import type { Reads } from '../../store/reads/reads.js';
import type { Field } from '../../store/reads/selection.js';
import { checkSeriesCount, fixedSeriesKeys, sortSeries, type AudienceQuestion } from '../audience.js';
import { selectAudienceEvents } from '../events/event-audience.js';
import { fieldsOfSteps, UsualEvents } from '../events/usual-events.js';
import { findLevelEvents, stepsOf, type LevelEvents } from '../levels/find-events.js';
import {
  currenciesBySeries,
  ECONOMY_LISTS,
  type EconomyList,
  type Readings,
  type VirtualCurrency,
} from './currencies.js';
import { findEconomyEvents, findLevelProperty, type EconomyEvent } from './find-events.js';
import { fieldOfEvents, readActivePlayers, readBalances, readFlows, type EconomySource } from './read.js';
import { readFlowsAfterLevels } from './read-levels.js';
import { flowWarnings } from './warnings.js';

const MAX_CURRENCIES = 1000;

export interface EconomyQuestion extends EconomySetting, AudienceQuestion {
  period: Period;
  during?: DateRange | null;
  /**
   * The paths of the fields of a currency that the caller will read, such as `['periods', 'net']`. Whatever none of them
   * needs is not read, and is empty, null or 0 in the report.
   */
  asked: readonly (readonly string[])[];
}

export interface EconomyReport {
  events: EconomyEvent[];
  levelProperty: string | null;
  /** The events that give the levels, if those were asked for and the currency events have no `levelProperty`. */
  levelEvents: LevelEvents | null;
  series: { key: string | null; name: string | null; currencies: VirtualCurrency[] }[];
  warnings: string[];
}

/** Reports the sources, sinks and balances of each virtual currency: in total, and by reason, period and level. */
export async function economyReport(reads: Reads, question: EconomyQuestion): Promise<EconomyReport> {
  const { economySetting, levelSetting } = reads.game;
  const named = overrideSetting<EconomySetting>(economySetting, question);
  checkEconomySetting(named);
  const warnings: string[] = [];
  const fields = [
    ...fieldsOfSteps([...namedSteps(named), ...stepsOf(levelSetting ?? {})]),
    ...ECONOMY_PROPERTIES.flatMap((name) => named[name] ?? []),
  ];
  const { audience, selection } = await selectAudienceEvents(reads, question, fields, warnings);
  const usual = new UsualEvents(reads, warnings);
  const events = await findEconomyEvents(usual, named);
  const levelProperty =
    named.levelProperty ?? (await findLevelProperty(usual, events, levelSetting?.levelProperty));

  const needsLevelEvents =
    events.length > 0 && levelProperty === null && question.asked.some(([list]) => list === 'levels');
  const levelEvents = needsLevelEvents ? await levelEventsOf(reads, warnings) : null;

  const source = { reads, events, selection: { ...selection, days: [question.during ?? {}] } };
  const readings: Readings =
    events.length > 0
      ? await readEconomy(source, question, levelProperty)
      : { totals: [], lists: {}, active: {} };
  warnings.push(...flowWarnings(events, readings.totals));
  if (levelEvents) {
    const { groups, players } = await readFlowsAfterLevels(source, levelEvents, question.during ?? {});
    [readings.lists.levels, readings.active.levels] = [groups, players];
  }

  const currencies = currenciesBySeries(readings, question);
  const series = [...new Set([...fixedSeriesKeys(question), ...currencies.keys()])].map((key) => ({
    key,
    name: audience.nameOf(key),
    currencies: currencies.get(key) ?? [],
  }));
  const eventsOf = (each: (typeof series)[number]): number =>
    each.currencies.reduce((sum, { sourceEvents, sinkEvents }) => sum + sourceEvents + sinkEvents, 0);
  return { events, levelProperty, levelEvents, series: sortSeries(question, series, eventsOf), warnings };
}

/** Finds the events that `progression` reads. Their own faults are for that report to warn of. */
async function levelEventsOf(reads: Reads, warnings: string[]): Promise<LevelEvents | null> {
  const found = await findLevelEvents(new UsualEvents(reads, []), reads.game.levelSetting ?? {});
  if (found.levelProperty !== null) return found;
  warnings.push(
    'Neither the currency events nor any level events have a level of a usual name, so there are no levels. Name it in levelProperty.',
  );
  return null;
}

/** Makes a pass over the currency events for each list that is asked for, and any that active players and balances need. */
async function readEconomy(
  source: EconomySource,
  question: EconomyQuestion,
  levelProperty: string | null,
): Promise<Readings> {
  const { asked, period } = question;
  const fields: Record<EconomyList, Field | null> = {
    reasons: fieldOfEvents(source.events, 'reasonProperty'),
    periods: `$${period.toLowerCase()}`,
    levels: levelProperty === null ? null : { label: levelProperty },
  };
  const lists: Readings['lists'] = {};
  for (const list of ECONOMY_LISTS)
    if (fields[list] !== null && asked.some(([first]) => first === list))
      lists[list] = await readFlows(source, fields[list]);
  const totals = Object.values(lists)[0] ?? (await readFlows(source));
  checkSeriesCount(question, [...new Set(totals.map(({ series }) => series))]);
  if (new Set(totals.map(({ currency }) => currency)).size > MAX_CURRENCIES)
    throw new LimitError(
      `The events have over ${MAX_CURRENCIES} currencies. Name the property that holds the currency in currencyProperty.`,
    );

  const active: Readings['active'] = {};
  for (const path of asked) {
    if (!/^activePlayers$|PerPlayer$/.test(path.at(-1) ?? '')) continue;
    const list = path[0] === 'periods' || path[0] === 'levels' ? path[0] : 'overall';
    const field = list === 'overall' ? undefined : fields[list];
    if (field !== null) active[list] ??= await readActivePlayers(source, field);
  }
  const asksBalance = asked.some((path) => path.includes('balance'));
  return { totals, lists, active, ...(asksBalance && { balances: await readBalances(source, period) }) };
}
