import fc from 'fast-check';
import { eventRecord } from '../../src/ingest/records.js';
import { writeRecords } from '../../src/ingest/write-records.js';
import { eventWriter } from '../../src/store/write/event-writer.js';
import { playerWriter } from '../../src/store/write/player-writer.js';

/** Zones whose clocks changed within a few weeks after the date beside them, at midnight or by odd amounts. */
export const ALL_PLACES = [
  { timezone: 'UTC', firstDay: '2023-12-10' },
  { timezone: 'Asia/Kathmandu', firstDay: '2024-02-10' },
  { timezone: 'America/New_York', firstDay: '2024-02-25' },
  { timezone: 'Europe/Berlin', firstDay: '2024-10-10' },
  { timezone: 'America/Havana', firstDay: '2023-10-25' },
  { timezone: 'America/Santiago', firstDay: '2023-08-20' },
  { timezone: 'Australia/Lord_Howe', firstDay: '2024-03-25' },
  { timezone: 'Pacific/Apia', firstDay: '2011-12-15' },
];

/** `npm test` takes one zone, whose clocks change at midnight. `npm run test:slow` takes them all. */
export const PLACES = ALL_PLACES.filter(
  ({ timezone }) => process.env.TEST_EVERY_ZONE || timezone === 'America/Havana',
);

export const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });

/** Players with a few events each in the 45 days from `firstDay`. */
export function worlds(firstDay) {
  const time = fc
    .noBias(fc.integer({ min: 0, max: 45 * 96 }))
    .map((quarters) => new Date(Date.parse(firstDay) + quarters * 900_000));
  const event = fc.record({
    time,
    name: fc.constantFrom('battle', 'battle', 'purchase'),
    mode: fc.constantFrom('gemGrab', 'heist', 'Zone', undefined),
    format: fc.constantFrom('TEAM', 'SOLO', undefined),
  });
  const player = fc.record({
    installedAt: maybe(time),
    country: fc.constantFrom('FI', 'SE', undefined),
    level: maybe(fc.integer({ min: 1, max: 12 })),
    events: fc.array(event, { maxLength: 30, size: 'max' }),
  });
  return fc
    .array(player, { minLength: 1, maxLength: 25, size: 'max' })
    .map((players) => players.map((each, index) => ({ ...each, id: `p${index}` })));
}

const defined = (object) => JSON.parse(JSON.stringify(object));

export function writeEvents(db, game, events) {
  const records = events.map(({ player, id, name, time, mode, format, won }) =>
    eventRecord(player, name, time, defined({ mode, format, won }), id),
  );
  return writeRecords(db, game.id, eventWriter, records);
}

export function writePlayers(db, game, players) {
  const records = players.map(({ id, installedAt = null, country, level }) => ({
    ...{ playerId: id, name: null, clanTag: null, installedAt },
    properties: defined({ country, level }),
  }));
  return writeRecords(db, game.id, playerWriter, records);
}

export function eventsOf(world) {
  return world.flatMap((player) =>
    player.events.map((event, index) => ({ ...event, player: player.id, id: `e${index}` })),
  );
}
