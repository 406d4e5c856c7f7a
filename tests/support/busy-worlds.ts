import fc from 'fast-check';
import { eventRecord } from '../../src/ingest/records.js';
import { writeRecords } from '../../src/ingest/write-records.js';
import { eventWriter } from '../../src/store/write/event-writer.js';
import { addDays, localDate, preferredMode } from './naive-retention.js';
import { maybe, writePlayers } from './random-worlds.js';

export const EVENT_NAMES = ['battle', 'purchase', 'quest'];

/** Players who play in bursts, with ties in time, and with properties that are missing or of mixed types. */
export function busyWorlds(firstDay, days) {
  const step = fc.record({
    minutes: fc.constantFrom(0, 0, 15, 30, 45, 90),
    name: fc.constantFrom(...EVENT_NAMES),
    properties: fc.record({
      mode: fc.constantFrom('gemGrab', 'heist', undefined),
      stage: fc.constantFrom(1, 2, '2', 'boss', undefined),
      won: fc.constantFrom(true, false, undefined),
      price: fc.constantFrom(0.1, 0.2, '1.99', 5, 0, -0.1, 'free', undefined),
      currency: fc.constantFrom('EUR', 'eur', 'JPY', undefined),
    }),
  });
  const quarter = fc.noBias(fc.nat(days * 96)).map((quarters) => Date.parse(firstDay) + quarters * 900_000);
  const burst = fc.tuple(quarter, fc.array(step, { minLength: 1, maxLength: 5 })).map(([time, steps]) =>
    steps.map(({ minutes, name, properties }) => ({
      name,
      time: new Date((time += minutes * 60_000)),
      mode: properties.mode,
      properties: JSON.parse(JSON.stringify(properties)),
    })),
  );
  const player = fc.record({
    installedAt: maybe(quarter.map((time) => new Date(time))),
    country: fc.constantFrom('FI', 'SE', undefined),
    level: maybe(fc.integer({ min: 1, max: 12 })),
    events: fc.array(burst, { maxLength: 12, size: 'max' }).map((bursts) => bursts.flat()),
  });
  return fc
    .array(player, { minLength: 15, maxLength: 20 })
    .map((players) => players.map((each, index) => ({ ...each, id: `p${index}` })));
}

/** Stores the players, and those of their events that `isDue`. */
export async function writeWorld(db, game, world, isDue = () => true) {
  await writePlayers(db, game, world);
  const records = world.flatMap(({ id, events }) =>
    events.flatMap((event, index) =>
      isDue(event) ? eventRecord(id, event.name, event.time, event.properties, `e${index}`) : [],
    ),
  );
  await writeRecords(db, game.id, eventWriter, records);
}

export const dateRanges = (firstDay, days) => {
  const date = (min, max) => maybe(fc.integer({ min, max }).map((count) => addDays(firstDay, count)));
  return fc.record({ from: date(0, days >> 1), to: date(days >> 1, days + 5) });
};

export const AUDIENCES = {
  where: maybe(
    fc.integer({ min: 1, max: 6 }).map((value) => ({ conditions: [{ field: 'level', op: 'GTE', value }] })),
  ),
  breakdown: maybe(fc.constantFrom({ by: 'PROPERTY', name: 'country' }, { by: 'PREFERRED_MODE' })),
};

/** The players whom a question of `AUDIENCES` is about, with their series' key, their start, and their events in order. */
export function audienceOf(world, timezone, { where, breakdown }) {
  return world
    .filter(({ level }) => !where || level >= where.conditions[0].value)
    .map(({ id, country = null, installedAt, events }) => {
      const dated = events
        .map((event) => ({ ...event, date: localDate(event.time, timezone) }))
        .sort((a, b) => a.time - b.time);
      const start = [dated[0]?.date, installedAt && localDate(installedAt, timezone)]
        .filter(Boolean)
        .sort()[0];
      return {
        id,
        start,
        events: dated,
        key: !breakdown ? null : breakdown.by === 'PROPERTY' ? country : preferredMode(events),
      };
    });
}

export function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

export const byKey = (rows) =>
  rows.toSorted((a, b) => (JSON.stringify(a.key) < JSON.stringify(b.key) ? -1 : 1));
export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
export const ratio = (part, whole) => (whole === 0 ? null : expect.closeTo(part / whole, 9));

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

/** A value in hundredths, which add up exactly; undefined if it is no number. */
export const centsOf = (value) => (Number.isNaN(Number(value)) ? undefined : Math.round(100 * Number(value)));
