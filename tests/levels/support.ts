/** Imports events, each `[player, time, name, properties]`, into a new game. A time is a day of January 2026, or ISO text. */
export async function loadEvents(database, events, options = {}) {
  const lines = events.map(([player, time, event, properties], index) =>
    JSON.stringify({ event_id: `e${index}`, player, time: timeOf(time, index), event, properties }),
  );
  const { game } = await database.load('events', lines.join('\n'), { name: 'events.jsonl', ...options });
  return game;
}

/** Events of one day are a second apart, in the order in which they are listed. */
function timeOf(time, index) {
  return typeof time === 'string' ? time : new Date(Date.UTC(2026, 0, time, 0, 0, index)).toISOString();
}

/** Imports some rows of GameAnalytics' export, of one player, each with these `data` fields. */
export async function loadGameAnalytics(database, rows) {
  const lines = rows.map((data, index) => {
    const at = 1767225600 + index;
    return JSON.stringify({ arrival_ts: at, game_id: 1, data: { user_id: 'ann', client_ts: at, ...data } });
  });
  return (await database.load('events', lines.join('\n'), { name: 'export.jsonl' })).game;
}

/** Imports some rows of Firebase's export, of one player, each `[name, parameters]`. */
export async function loadFirebase(database, rows) {
  const valueOf = (value) =>
    typeof value === 'number' ? { int_value: String(value) } : { string_value: value };
  const lines = rows.map(([name, parameters], index) =>
    JSON.stringify({
      event_name: name,
      event_timestamp: `${1767225600 + index}000000`,
      user_pseudo_id: 'ann',
      event_params: Object.entries(parameters).map(([key, value]) => ({ key, value: valueOf(value) })),
    }),
  );
  return (await database.load('events', lines.join('\n'), { name: 'export.jsonl' })).game;
}

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

/** The quantile as NumPy interpolates it, or null of no values. */
export function quantile(values, fraction) {
  const sorted = values.toSorted((a, b) => a - b);
  const rank = fraction * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  return values.length === 0 ? null : low + (high - low) * (rank % 1);
}
