import { parse } from 'csv-parse/sync';
import { Random } from '../../src/analytics/random.js';
import { ComebackError } from '../../src/errors.js';
import { importFiles } from '../../src/ingest/import-files.js';
import { clanTable } from '../../src/simulation/clan-table.js';
import { log as battleLog } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { jsonLines, lines, tempFile } from '../support/files.js';
import { useServer } from '../support/server.js';
import { post, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database);

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const RUNS = Number(process.env.FUZZ_RUNS ?? 40);

const MARKS = [...'"\',;\t\n\r\\{}[]:-+.\0\uFEFF😀'];
const VALUES = [
  ...[
    'null',
    'true',
    '[]',
    '{}',
    '[null]',
    '[[]]',
    '""',
    '" "',
    '"\\u0000"',
    '"\\ud800"',
    '"__proto__"',
    '"constructor"',
    '{"toString":1}',
  ],
  ...[
    '-1',
    '0.5',
    '1e999',
    '1e-999',
    '2147483648',
    '9'.repeat(30),
    `"${'long '.repeat(900)}"`,
    '"2024-02-30"',
    '"0000-01-01T25:00:00+99:99"',
    '"31/12/99"',
  ],
];

/** Either swaps a few tokens for awkward values, which mostly keeps the syntax, or damages a few characters. */
function mutate(text, random) {
  const isRough = random.chance(0.3);
  const parts = isRough ? [...text] : text.split(/("[^"\n]*"|[\w.#-]+)/);
  for (let count = 1 + random.below(4); count > 0; count--) {
    if (isRough) parts.splice(random.below(parts.length), random.below(3), random.pick(MARKS));
    else parts[1 + 2 * random.below(parts.length >> 1)] = random.pick(VALUES);
  }
  return parts.join('');
}

/** How many records another parser finds in a damaged file. Undefined where the damage leaves that open. */
function countRecords(name, original, text) {
  const [header] = original.split('\n');
  try {
    if (/[\r\uFEFF]/.test(text)) return undefined;
    if (name.endsWith('.csv')) {
      if (!text.startsWith(`${header}\n`)) return undefined;
      const rows = parse(text, {
        delimiter: header.includes(';') ? ';' : ',',
        relax_column_count: true,
      }).slice(1);
      return rows.filter((cells) => cells.some((cell) => cell.trim() !== '')).length;
    }
    if (name.endsWith('.jsonl')) return text.trim().split('\n').map(JSON.parse).length;
    const value = JSON.parse(text);
    return (Array.isArray(value) ? value : (value.items ?? [value])).length;
  } catch {
    return undefined;
  }
}

const EVENT = {
  userId: 'ann',
  event: 'buy',
  timestamp: '2024-01-01T12:00:00Z',
  messageId: 'm',
  properties: { price: 1.5, tags: ['a'] },
};
const MEMBER = { tag: '#2PP', name: 'Ann', role: 'leader', expLevel: 9, trophies: 100 };
const TEAMS = `"[[{'tag': '#2PP', 'name': 'Ann', 'brawler': {'name': 'COLT', 'power': 9}}], [{'tag': '#8QU', 'name': None, 'brawler': {'name': 'NITA'}}]]"`;

it.each([
  [
    'events',
    'a.csv',
    lines(
      'player;time;event;price;won',
      'ann;25.04.2024 12:00;buy;1,5;true',
      '"b;o";26.04.2024 13:00;buy;2.000,25;false',
    ),
  ],
  [
    'events',
    'a.csv',
    lines('id,user,time', '1,ann,1704110400', '2,bo,"Jan 2, 2024 3:04 PM"', '3,cy,2024-01-03T00:00:00+02:00'),
  ],
  [
    'events',
    'a.jsonl',
    jsonLines(EVENT, {
      event_type: 'buy',
      Host: 'a.example.net',
      time: 1704110400,
      attributes: '{"gold": 5}',
    }),
  ],
  [
    'players',
    'a.json',
    JSON.stringify([
      { ...MEMBER, club: { tag: '#9C', name: 'Owls' } },
      { tag: '#8QU', installedAt: '2024-01-01' },
    ]),
  ],
  ['battles', 'a.json', JSON.stringify({ playerTag: '#2PP', ...battleLog('2PP', '2024-01-01', 2) })],
  [
    'battles',
    'a.csv',
    lines(
      'playerTag,battleTime,event.mode,battle.result,battle.duration,battle.teams',
      `#2PP,20240101T120000.000Z,heist,victory,90,${TEAMS}`,
    ),
  ],
  ['clans', 'a.csv', [...clanTable(1, 2)].join('')],
  [
    'clans',
    'a.json',
    JSON.stringify({
      tag: '#9C',
      name: 'Owls',
      type: 'open',
      clanLevel: 3,
      location: { name: 'Finland' },
      members: 1,
      memberList: [MEMBER],
    }),
  ],
])('damaged %s in %s are stored, rejected or refused with a reason (%#)', async (kind, name, original) => {
  const [random, game] = [new Random(SEED), database.newSlug()];
  const load = (text) => importFiles(database.db, { kind, game, paths: [tempFile(text, name)] });
  expect((await load(original)).stored).toBeGreaterThan(0);

  const faults = [];
  let counted = 0;
  for (let run = 0; run < RUNS; run++) {
    const text = mutate(original, random);
    try {
      const { read, stored, duplicates, rejected, skipped, errors, rejections } = await load(text);
      const reasons = [...errors, ...rejections.map(({ reason }) => reason)].join();
      if (/Cannot (read|convert)|is not (a function|iterable)/.test(reasons)) faults.push([reasons, text]);

      // A file may be refused whole, and a log without an owner is one rejection.
      const isRefused = (read === 0 && errors.length > 0) || reasons.includes('owner is unclear');
      const records = isRefused ? undefined : countRecords(name, original, text);
      if (records === undefined) continue;
      counted++;
      if (read !== records || stored + duplicates + rejected + skipped !== records)
        faults.push([`${read} of ${records} records were accounted for`, text]);
    } catch (error) {
      if (!(error instanceof ComebackError)) faults.push([error.message, text]);
    }
  }
  expect(faults).toEqual([]);
  expect(counted).toBeGreaterThan(0);
});

it('a damaged tracking request gets 200 or 400, and the game still refreshes', async () => {
  const [random, game] = [new Random(SEED), await trackedGame(database, server)];
  const batch = [
    { type: 'track', ...EVENT, context: { app: { version: '1' } } },
    {
      type: 'identify',
      userId: 'ann',
      anonymousId: 'device',
      traits: { name: 'Ann', installedAt: '2024-01-01' },
    },
    { type: 'alias', userId: 'ann', previousId: 'phone' },
    { type: 'group', userId: 'ann', groupId: 'owls', traits: { size: 3 } },
    { type: 'track', userId: 'bo', event: '$exposure', properties: { experiment: 'gate', variant: 'a' } },
  ];
  const faults = [];
  for (let run = 0; run < 5 * RUNS; run++) {
    const text = mutate(JSON.stringify({ batch, sentAt: '2024-01-01T12:00:01Z' }), random);
    const { status } = await post(`${server.url}/v1/batch`, game.key, text);
    if (status !== 200 && status !== 400) faults.push([status, text]);
  }
  expect(faults).toEqual([]);
  expect(await game.refresh()).toBeGreaterThan(0);
});

it('a damaged cursor gives a page or BAD_USER_INPUT', async () => {
  const random = new Random(SEED);
  const { game } = await database.load('events', jsonLines(EVENT, { ...EVENT, userId: 'bo', event: 'play' }));
  const faults = [];
  for (const list of [
    'events(',
    'players(',
    'eventStats(input: { groupBy: ["$event"], orderBy: { measure: 0 } }, ',
  ]) {
    const query = `query ($after: String) { game(slug: "${game}") { page: ${list} first: 1, after: $after) { pageInfo { endCursor } } } }`;
    const cursor = Buffer.from(
      (await server.ask(query)).game.page.pageInfo.endCursor,
      'base64url',
    ).toString();
    for (let run = 0; run < RUNS; run++) {
      const text = mutate(cursor, random);
      const refusal = await server.refusal(query, { after: Buffer.from(text).toString('base64url') });
      if (refusal && !refusal.startsWith('BAD_USER_INPUT')) faults.push([list, text]);
    }
  }
  expect(faults).toEqual([]);
});
