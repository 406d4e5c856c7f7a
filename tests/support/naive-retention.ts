/**
 * Retention straight from its definition in docs/retention.md, on raw events, with dates as text and days from
 * `Intl`. It shares no code with the product.
 */
const formats = new Map();

export function localDate(time, timeZone) {
  if (!formats.has(timeZone)) formats.set(timeZone, new Intl.DateTimeFormat('sv', { timeZone }));
  return formats.get(timeZone).format(time);
}

export function addDays(date, days) {
  const moved = new Date(date);
  moved.setUTCDate(moved.getUTCDate() + days);
  return moved.toISOString().slice(0, 10);
}

/** The first and last day of the period that is `ahead` periods after the one with `date` in it. */
export function period(unit, date, ahead = 0) {
  if (unit === 'DAY') return { from: addDays(date, ahead), to: addDays(date, ahead) };
  if (unit === 'WEEK') {
    const monday = addDays(date, -((new Date(date).getUTCDay() + 6) % 7) + 7 * ahead);
    return { from: monday, to: addDays(monday, 6) };
  }
  const [year, month] = date.split('-').map(Number);
  const first = (months) => new Date(Date.UTC(year, month - 1 + months, 1)).toISOString().slice(0, 10);
  return { from: first(ahead), to: addDays(first(ahead + 1), -1) };
}

export const within = (date, range) =>
  (!range?.from || date >= range.from) && (!range?.to || date <= range.to);

export const matches = (event, filter) =>
  [
    [filter?.events, event.name],
    [filter?.modes, event.mode],
    [filter?.formats, event.format],
  ].every(([list, value]) => !list || list.includes(value));

export function preferredMode(events) {
  const modes = events.filter((event) => event.name === 'battle' && event.mode).map((event) => event.mode);
  const count = (mode) => modes.filter((each) => each === mode).length;
  return modes.toSorted().sort((a, b) => count(b) - count(a))[0] ?? null;
}

export function naiveRetention(world, timezone, question) {
  const { kind, unit, offsets, brackets, ratios, startedBy, returnedBy, breakdown } = question;
  const dates = world
    .flatMap((player) => player.events.map((event) => localDate(event.time, timezone)))
    .sort();
  const through = question.through ?? (dates.length > 0 ? addDays(dates.at(-1), -1) : null);

  const players = world.flatMap((player) => {
    const events = player.events.map((event) => ({ ...event, date: localDate(event.time, timezone) }));
    const starts = events.filter((event) => matches(event, startedBy)).map((event) => event.time);
    if (!startedBy && player.installedAt) starts.push(player.installedAt);
    const startedAt = Math.min(...starts);
    const start = starts.length > 0 && localDate(startedAt, timezone);
    if (!start || !within(start, question.started)) return [];
    if (question.where && !(player.level >= question.where.conditions[0].value)) return [];
    const cohort = question.cohortRanges
      ? question.cohortRanges.find((range) => within(start, range))
      : period(question.cohortPeriod, start);
    const key = !breakdown
      ? null
      : breakdown.by === 'PROPERTY'
        ? (player.country ?? null)
        : preferredMode(events);
    return cohort
      ? [{ start, startedAt, cohort, key, returns: events.filter((event) => matches(event, returnedBy)) }]
      : [];
  });

  const at = (player, offset) => period(unit, player.start, offset);
  const isElapsed = question.dayBoundary === 'ELAPSED';
  const after = (player, units) =>
    player.startedAt + units * { DAY: 1, WEEK: 7, MONTH: 30 }[unit] * 86_400_000;
  const lastDay = (player, offset) =>
    isElapsed ? localDate(after(player, offset + 1) - 1, timezone) : at(player, offset).to;
  const isEligible = (offset) => (player) => through !== null && lastDay(player, offset) <= through;
  const returnsIn = (player, from, to) => {
    const range = { from: at(player, from).from, to: to === null ? null : at(player, to).to };
    const isInTime = ({ time }) =>
      time >= after(player, from) && (to === null || time < after(player, to + 1));
    return player.returns.filter((event) => (isElapsed ? isInTime(event) : within(event.date, range))).length;
  };
  const isRetained = (offset) => (player) =>
    returnsIn(player, offset, kind === 'BOUNDED' ? offset : null) > 0;

  const curve = (group) => ({
    size: group.length,
    points: offsets.map((offset) => {
      const eligible = group.filter(isEligible(offset));
      const retained = eligible.filter(isRetained(offset));
      const actions = retained.reduce((sum, player) => sum + returnsIn(player, 0, offset), 0);
      return { offset, eligible: eligible.length, retained: retained.length, actions };
    }),
    brackets: brackets.map(({ from, to }) => {
      const eligible = group.filter(isEligible(to));
      return {
        eligible: eligible.length,
        retained: eligible.filter((player) => returnsIn(player, from, to) > 0).length,
      };
    }),
    ratios: ratios.map(({ offset, baseOffset }) => {
      const eligible = group.filter(isEligible(offset)).filter(isEligible(baseOffset));
      return {
        retained: eligible.filter(isRetained(offset)).length,
        baseRetained: eligible.filter(isRetained(baseOffset)).length,
      };
    }),
  });

  const starts = players.map((player) => player.start).sort();
  const span = ({ cohort }) => `${cohort.from ?? starts[0]}..${cohort.to ?? starts.at(-1)}`;
  const keys = breakdown ? [...new Set(players.map((player) => player.key))] : [null];
  const series = keys.map((key) => {
    const group = players.filter((player) => player.key === key);
    const cohorts = [...new Set(group.map(span))].sort().map((name) => {
      const [from, to] = name.split('..');
      return { from, to, curve: curve(group.filter((player) => span(player) === name)) };
    });
    return { key, overall: curve(group), cohorts };
  });
  return { through, series };
}
