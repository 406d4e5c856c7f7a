import { LevelFlowCounter, type EventKey } from '../../analytics/economy/level-flows.js';
import type { DateRange } from '../../entities/condition.js';
import { keysByHash } from '../../store/reads/hashed-keys.js';
import { SERIES, type EventSelection } from '../../store/reads/selection.js';
import { filterOfStep, filterOfSteps } from '../events/usual-events.js';
import { levelFields, levelName, stepsOf, type LevelEvents } from '../levels/find-events.js';
import {
  checkGroupCount,
  fieldOfEvents,
  mapKey,
  MAX_GROUPS,
  type EconomySource,
  type FlowGroup,
} from './read.js';

/**
 * Sums the currency events by the level of the player's latest level event, which may be before `during`. `players` has
 * the number of players at each level, by `mapKey` of the series and the level.
 */
export async function readFlowsAfterLevels(
  { reads, events, selection: all }: EconomySource,
  levelEvents: LevelEvents,
  during: DateRange,
): Promise<{ groups: FlowGroup[]; players: Map<string, number> }> {
  const steps = stepsOf(levelEvents);
  const selection: EventSelection = {
    ...all,
    ...filterOfSteps([...steps, ...events]),
    days: [{ to: during.to }],
  };
  const tiers = levelFields(levelEvents);
  const fields = [...tiers, fieldOfEvents(events, 'currencyProperty'), ...(all.breakdown ? [SERIES] : [])];
  const texts = await keysByHash(reads, selection, fields, MAX_GROUPS + 1);
  checkGroupCount(texts.size);
  const keys = [...texts].map(([hash, each]): [number, EventKey] => {
    const [currency = null, series = null] = each.slice(tiers.length);
    return [hash, { series, currency, level: levelName(each.slice(0, tiers.length)) }];
  });

  const counter = new LevelFlowCounter(new Map(keys));
  const passes = [filterOfSteps(steps), { days: [during] }, ...events.map(filterOfStep)];
  const amount = { double: fieldOfEvents(events, 'amountProperty') };
  await reads.scan(selection, [{ passes }, { hash: fields }, amount], (player) => {
    counter.add(player);
  });
  const levels = counter.results();
  return {
    groups: levels.flatMap(({ flows }) =>
      flows.map((flow) => ({ ...flow, key: flow.level, event: events[flow.event]! })),
    ),
    players: new Map(levels.map(({ series, level, players }) => [mapKey(series, level), players])),
  };
}
