/**
 * Player filters, funnels, paths and retention drivers straight from their definitions in the manual, on raw events. It
 * shares no code with the product.
 */
import { audienceOf, centsOf, sum } from './busy-worlds.js';
import { addDays, within } from './naive-retention.js';

const daysBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / 86_400_000;

/** A world's players, with their start and their dated events in order, and the game's last complete day. */
export function gameOf(world, timezone) {
  const players = audienceOf(world, timezone, {}).map((player, index) => ({ ...world[index], ...player }));
  const dates = players.flatMap(({ events }) => events.map(({ date }) => date)).sort();
  return { players, lastDay: addDays(dates.at(-1), -1) };
}

const OPERATORS = {
  EQ: (value, wanted) => value !== undefined && String(value) === String(wanted),
  NE: (value, wanted) => value === undefined || String(value) !== String(wanted),
  GT: (value, wanted) => (typeof wanted === 'number' ? Number(value) > wanted : value > wanted),
  LT: (value, wanted) => (typeof wanted === 'number' ? Number(value) < wanted : value < wanted),
  IS_NOT_SET: (value) => value === undefined,
};

export const meets = (valueOf, conditions) =>
  (conditions ?? []).every(({ field, op = 'EQ', value }) => OPERATORS[op](valueOf(field), value));

const isMatch = (event, { event: name, conditions }) =>
  (name === undefined || event.name === name) && meets((field) => event.properties[field], conditions);

export function fieldOf({ lastDay }, player, field) {
  const lastActiveDay = player.events.at(-1)?.date;
  if (field === '$lastActiveDay') return lastActiveDay;
  if (field === '$daysInactive') return lastActiveDay && Math.max(0, daysBetween(lastActiveDay, lastDay));
  const [end, property] = field.split(':');
  if (property === undefined) return player[field];
  const values = player.events
    .filter(({ properties }) => property in properties)
    .map(({ time, properties }) => ({ time, text: String(properties[property]) }))
    .sort((a, b) => a.time - b.time || (a.text < b.text ? -1 : 1));
  return values.at(end === '$first' ? 0 : -1)?.text;
}

export function hasBehaviour({ lastDay }, { start, events }, behaviour) {
  const { fromDay = 0, toDay = Infinity, during, lastDays, sumOf, atLeast, atMost } = behaviour;
  const matching = events.filter(
    (event) =>
      isMatch(event, behaviour) &&
      within(event.date, during) &&
      daysBetween(start, event.date) >= fromDay &&
      daysBetween(start, event.date) <= toDay &&
      (lastDays === undefined || daysBetween(event.date, lastDay) < lastDays),
  );
  if (atLeast === undefined && atMost === undefined) return matching.length > 0;
  const total = sumOf
    ? sum(matching.map(({ properties }) => centsOf(properties[sumOf]) ?? 0)) / 100
    : matching.length;
  return total >= (atLeast ?? -Infinity) && total <= (atMost ?? Infinity);
}

export function matchesFilter(game, player, filter) {
  const { conditions, started, did, funnel, anyOf, not } = filter ?? {};
  const steps =
    funnel && matchesFilter(game, player, funnel.of.where) ? furthestSteps(player.events, funnel.of) : 0;
  return (
    meets((field) => fieldOf(game, player, field), conditions) &&
    (!(started?.from ?? started?.to) || (player.start !== undefined && within(player.start, started))) &&
    (did ?? []).every((behaviour) => hasBehaviour(game, player, behaviour)) &&
    (!funnel || (funnel.droppedOff ? steps === funnel.step : steps >= funnel.step)) &&
    (!anyOf?.length || anyOf.some((each) => matchesFilter(game, player, each))) &&
    (!not || !matchesFilter(game, player, not))
  );
}

export function seriesKeyOf(game, player, breakdown) {
  if (!breakdown) return null;
  if (breakdown.behaviour) return String(hasBehaviour(game, player, breakdown.behaviour));
  const value = fieldOf(game, player, breakdown.name);
  if (!breakdown.bands) return value === undefined ? null : String(value);
  const [low, high] = breakdown.bands;
  if (Number.isNaN(Number(value))) return null;
  return value < low ? `< ${low}` : value < high ? `${low} to < ${high}` : `>= ${high}`;
}

/** The most of `steps` that the events can take, one each, in any order. */
function mostSteps(events, [step, ...rest], canTake) {
  if (!step) return 0;
  const taking = events.filter((event) => canTake(event, step));
  return Math.max(
    mostSteps(events, rest, canTake),
    ...taking.map(
      (event) =>
        1 +
        mostSteps(
          events.filter((other) => other !== event),
          rest,
          canTake,
        ),
    ),
  );
}

/** Follows one attempt from the first of some events, which are in one definite order. */
function follow(events, { steps, order, exclusions = [], holding = [], withinHours }) {
  const [first] = events;
  const canTake = (event, step) =>
    isMatch(event, step) &&
    holding.every(
      (name) => name in event.properties && String(event.properties[name]) === String(first.properties[name]),
    );
  const taken = [];
  for (const event of events) {
    if (event.time - first.time > withinHours * 3_600_000 || taken.length === steps.length) break;
    const isStep =
      order === 'ANY'
        ? mostSteps([...taken, event], steps, canTake) > taken.length
        : canTake(event, steps[taken.length]);
    const isExcluded = exclusions.some(
      (exclusion) =>
        isMatch(event, exclusion) &&
        taken.length >= (exclusion.afterStep ?? 1) &&
        taken.length < (exclusion.beforeStep ?? steps.length),
    );
    if (isStep) taken.push(event);
    else if (taken.length === 0 || order === 'STRICT' || isExcluded)
      return { steps: taken.length, isEnded: true };
  }
  return { steps: taken.length, isEnded: false };
}

/** Every order of some events that keeps them in order of time. */
function ordersOf(events) {
  if (events.length === 0) return [[]];
  return events
    .filter(({ time }) => +time === +events[0].time)
    .flatMap((first) => ordersOf(events.filter((event) => event !== first)).map((rest) => [first, ...rest]));
}

/** Every attempt at a funnel: from each event, with simultaneous events in every order. */
export function attemptsOf(events, funnel) {
  return events
    .filter(({ date }) => within(date, funnel.during))
    .flatMap(({ time: opens }) => {
      const inWindow = events.filter(
        ({ time }) => time >= opens && time - opens <= funnel.withinHours * 3_600_000,
      );
      return ordersOf(inWindow).flatMap((ordered) =>
        ordered.flatMap(({ time }, index) =>
          +time === +opens ? { opens, ...follow(ordered.slice(index), funnel) } : [],
        ),
      );
    });
}

export const furthestSteps = (events, funnel) =>
  Math.max(0, ...attemptsOf(events, funnel).map(({ steps }) => steps));

/** A player's path, or undefined if they have none. */
export function pathOf(game, player, question) {
  const { anchor, event, length, inactiveDays, exceptEvents = [], collapseRepeats, during } = question;
  const rank = ({ name }) => (name === event ? '' : name);
  const events = player.events
    .filter(({ date }) => within(date, { from: during?.from }))
    .sort((a, b) => a.time - b.time || (rank(a) < rank(b) ? -1 : 1));
  const at = anchor === 'BEFORE_LEAVING' ? events.length : events.findIndex(({ name }) => name === event);
  const hasAnchor =
    anchor === 'BEFORE_LEAVING'
      ? fieldOf(game, player, '$daysInactive') >= inactiveDays && within(player.events.at(-1).date, during)
      : at >= 0 && within(events[at].date, during);
  if (!hasAnchor) return undefined;
  const outwards = (anchor === 'AFTER' ? events.slice(at + 1) : events.slice(0, at).reverse())
    .map(({ name }) => name)
    .filter((name) => !exceptEvents.includes(name))
    .filter((name, index, names) => !collapseRepeats || name !== (names[index - 1] ?? event))
    .slice(0, length);
  return anchor === 'AFTER' ? outwards : outwards.reverse();
}

function pearson(xs, ys) {
  const centred = (values) => values.map((value) => value - sum(values) / values.length);
  const dot = (a, b) => sum(a.map((value, index) => value * b[index]));
  const [x, y] = [centred(xs), centred(ys)];
  return dot(x, x) * dot(y, y) === 0 ? null : dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

/** Each event's driver, in order of name. */
export function driversOf(game, { toDay, offset, kind, started, through = game.lastDay, where }) {
  const players = game.players.filter(
    (player) =>
      player.start &&
      addDays(player.start, offset) <= through &&
      within(player.start, started) &&
      matchesFilter(game, player, where),
  );
  const ages = ({ start, events }, name) =>
    events.filter((event) => !name || event.name === name).map(({ date }) => daysBetween(start, date));
  const retained = players.map(
    (player) => +ages(player).some((age) => (kind === 'BOUNDED' ? age === offset : age >= offset)),
  );
  const names = [...new Set(players.flatMap(({ events }) => events.map(({ name }) => name)))].sort();
  return names.flatMap((event) => {
    const counts = players.map((player) => ages(player, event).filter((age) => age <= toDay).length);
    const drivers = [...new Set(counts.filter(Boolean))].map((atLeast) => {
      const reached = counts.map((count) => +(count >= atLeast));
      const both = sum(reached.map((value, index) => value * retained[index]));
      return {
        ...{ event, atLeast, players: sum(reached), retained: both },
        ...{ otherPlayers: players.length - sum(reached), otherRetained: sum(retained) - both },
        correlation: pearson(reached, retained),
      };
    });
    const strength = ({ correlation }) =>
      correlation === null ? -1 : Math.round(1e9 * Math.abs(correlation));
    return drivers.sort((a, b) => strength(b) - strength(a) || a.atLeast - b.atLeast).slice(0, 1);
  });
}
