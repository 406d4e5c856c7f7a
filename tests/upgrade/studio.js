// A simulated studio's files and messages. The committed backups were made from these, so add to them only for a new one.

const DAY_MS = 86_400_000;
const at = (day, hour = 12) => new Date(Date.UTC(2024, 2, 1, hour) + day * DAY_MS).toISOString();
const times = (length, make) => Array.from({ length }, (_, n) => make(n));
const csv = (header, rows) => `${[header, ...rows.map((row) => row.join())].join('\n')}\n`;
const tag = (n) => `#P${[...String(n).padStart(3, '0')].map((digit) => '0289PYLQGR'[digit]).join('')}`;

let state = 1;
const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;

const players = times(300, (n) => ({ id: tag(n), start: n % 30, zeal: random() }));

const plays = players.flatMap(({ id, start, zeal }) =>
  times(Math.min(50 - start, 1 + Math.floor(60 * zeal ** 2)), (age) => start + age).flatMap((day, age) => {
    if (age > 0 && random() > 0.6) return [];
    const play = [
      id,
      at(day, 22),
      'play',
      random() < zeal ? 'ranked' : 'casual',
      random() < 0.5 ? 'Yes' : 'No',
      '',
      '',
    ];
    const [price, currency] = random() < 0.7 ? ['4.99', 'USD'] : ['800', 'JPY'];
    return random() < 0.1 ? [play, [id, at(day, 23), 'purchase', '', '', price, currency]] : [play];
  }),
);

const member = (n) => ({
  tag: tag(n),
  name: `Player ${n}`,
  brawler: { id: 16_000_000 + (n % 3), name: ['SHELLY', 'COLT', 'NITA'][n % 3], power: 9, trophies: 500 },
});

/** A full battle log of the nth player, from a day on. */
export const battleLog = (n, day) => ({
  items: times(25, (hour) => ({
    battleTime: at(day, hour).replace(/[-:]/g, ''),
    event: { id: 15_000_001, mode: 'gemGrab', map: 'Mine' },
    battle: {
      ...{ mode: 'gemGrab', type: 'ranked', duration: 90 + hour, result: hour % 3 ? 'victory' : 'defeat' },
      teams: [[member(n)], [member(100 + hour)]],
    },
  })).reverse(),
});

export const POLLED_PLAYER = { tag: tag(1), name: 'Player 1', trophies: 1200 };
export const ERASED_PLAYER = tag(100);

export const FILES = [
  {
    ...{ game: 'arena', kind: 'players', name: 'players.csv' },
    content: csv(
      'player_id,name,installed_at,platform,trophies,wins,subscriber',
      players.map(({ id, start, zeal }, n) => [
        ...[id, `Player ${n}`, at(start, 8), n % 3 ? 'android' : 'ios'],
        ...[
          Math.round(5000 * zeal + 500 * random()),
          Math.round(90 * zeal + 30 * random()),
          n % 4 ? 'No' : 'Yes',
        ],
      ]),
    ),
  },
  {
    ...{ game: 'arena', kind: 'events', name: 'plays.csv' },
    content: csv('player_id,timestamp,event,mode,cleared,price,currency', [
      ...plays,
      [tag(2), 'soon', 'play', '', '', '', ''],
    ]),
  },
  { game: 'arena', kind: 'battles', name: 'log.json', content: JSON.stringify(battleLog(1, 10)) },
  {
    ...{ game: 'arena', kind: 'clans', name: 'clans.csv' },
    content: csv(
      'clan_tag,clan_name,clan_type,clan_location,clan_points',
      times(30, (n) => [
        tag(500 + n),
        `Clan ${n}`,
        n % 2 ? 'open' : 'closed',
        n % 3 ? 'Finland' : 'Peru',
        100 * n,
      ]),
    ),
  },
  {
    // Spellings that later versions read as amounts, booleans and properties with a meaning.
    ...{ game: 'sheet', kind: 'events', name: 'sheet.csv' },
    content: csv('Player ID,Timestamp,Event,Mode,Price,Currency,Gift', [
      ['ann', at(0), 'purchase', 'ranked', '$4.99', 'USD', 'Yes'],
      ['ann', at(1), 'purchase', 'casual', '$12.50', 'USD', 'No'],
      ['bob', at(0), 'purchase', 'ranked', '$0.99', 'USD', 'No'],
    ]),
  },
  {
    // Enough players for a server to save its copy of them.
    ...{ game: 'crowd', kind: 'events', name: 'crowd.csv' },
    content: csv(
      'player_id,timestamp,event',
      times(4200, (n) => (n % 50 ? [0] : [0, 1, 7]).map((day) => [`c${n}`, at(day), 'play'])).flat(),
    ),
  },
  {
    // Its events have all expired.
    ...{ game: 'archive', kind: 'events', name: 'archive.csv' },
    content: csv('player_id,timestamp,event,mode,cleared,price,currency', plays.slice(0, 150)),
  },
];

const track = (ids, event, timestamp, properties) => ({
  ...{ type: 'track', messageId: `${event} ${timestamp}`, ...ids },
  ...{ event, timestamp, properties },
});

export const MESSAGES = [
  ...players.slice(0, 120).map(({ id, start }, n) =>
    track({ userId: id }, '$exposure', at(start, 9), {
      experiment: 'gate',
      variant: n % 2 ? 'early' : 'late',
    }),
  ),
  track({ anonymousId: 'phone' }, 'play', at(3), { mode: 'casual' }),
  track({ anonymousId: 'tablet' }, 'play', at(4), { mode: 'casual' }),
  {
    type: 'identify',
    userId: 'ann',
    anonymousId: 'phone',
    timestamp: at(4),
    traits: { name: 'Ann', level: 2 },
  },
  track({ userId: 'ann' }, 'purchase', at(5), { price: 1.99, currency: 'USD' }),
];

/** These come after the last refresh, so the backup has changes waiting. */
export const LATE_MESSAGES = [
  track({ userId: 'ann' }, 'play', at(10), { mode: 'ranked' }),
  track({ userId: 'bob' }, 'play', at(11), { mode: 'ranked' }),
];

/** The files of a small game that has exchange rates and ad spend. */
export const TEAM_FILES = [
  ['events', 'player,time,event,price,currency\nann,2024-01-01,buy,500,JPY\nann,2024-01-03,buy,2,USD\n'],
  ['players', 'player,source,campaign\nann,ads,Spring\n'],
  ['rates', 'date,currency,rate,base\n2024-01-01,JPY,100,USD\n'],
  ['spend', 'date,source,campaign,cost,currency\n2024-01-01,ads,Spring,4,USD\n'],
].map(([kind, content]) => ({ game: 'team', kind, name: `team-${kind}.csv`, content }));
