import { requireGame, updateGame } from '../../src/store/games.js';
import { everything, useDatabase } from '../support/database.js';
import { amplitudeRow as row, forgetImports, loadRows } from '../support/exports.js';
import { jsonLines, lines, tempFile } from '../support/files.js';
import { useServer } from '../support/server.js';
import { contents, track, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useServer(database);
const held = async (slug) => contents(database, await requireGame(database.db, slug));
const counts = async (slug) => (await held(slug)).counts();
const purchase = (who, time, amount, event = 'buy') =>
  row(who, time, event, { event_properties: { $revenue: amount } });

describe("a vendor's links and profiles", () => {
  const days = [
    [
      row('phone', '2024-01-01 10:00', 'play', {
        user_properties: { tier: 'tin', source: 'ad' },
        user_creation_time: '2023-12-31 09:00:00',
      }),
    ],
    [row('phone/zoe', '2024-01-02 10:00', 'play', { user_properties: { tier: 'iron' } })],
    [
      row('phone/bo', '2024-01-03 10:00'),
      row('phone', '2024-01-03 11:00', 'play', { user_properties: { tier: 'gold' } }),
    ],
  ];

  it.each([[[0, 1, 2]], [[2, 1, 0]], [[2, 0, 1]]])(
    'are the same for files in the order %j',
    async (order) => {
      const paths = order.map((day) => tempFile(jsonLines(...days[day]), 'day.jsonl'));
      const summary = await database.load('events', '', { paths });
      expect(summary).toMatchObject({ formats: ['amplitude'], stored: 4, merges: 1, profiles: 2 });
      const game = await held(summary.game);
      expect(await game.counts()).toEqual({ zoe: 3, bo: 1 });
      expect((await game.players())[1]).toMatchObject({
        id: 'zoe',
        installedAt: new Date('2023-12-31T09:00:00Z'),
        properties: { tier: 'gold', source: 'ad' },
      });
    },
  );

  it('merge a device that an earlier import stored, and that tracking goes on using', async () => {
    const game = await trackedGame(database, server);
    await loadRows(database, days[0], { game: game.slug });
    expect(await loadRows(database, days[1], { game: game.slug })).toMatchObject({ merges: 1 });
    await game.send(track({ anonymousId: 'phone' }));
    expect(await game.counts()).toEqual({ zoe: 3 });
    expect(await game.players()).toMatchObject([{ properties: { tier: 'iron', source: 'ad' } }]);
    expect(await loadRows(database, [...days[0], ...days[1]], { game: game.slug })).toMatchObject({
      stored: 0,
      duplicates: 2,
    });
  });

  it("don't overwrite what tracking has said since", async () => {
    const game = await trackedGame(database, server);
    await game.send({ type: 'identify', userId: 'zoe', traits: { tier: 'platinum' } });
    await loadRows(database, days.flat(), { game: game.slug });
    expect((await game.players())[1].properties).toMatchObject({ tier: 'platinum', source: 'ad' });
  });

  it('never merge an id that is also an account', async () => {
    const { game } = await loadRows(database, [
      row('ann/bo', '2024-01-01 10:00'),
      row('ann', '2024-01-02 10:00'),
      row('tablet/ann', '2024-01-03 10:00'),
    ]);
    expect(await counts(game)).toEqual({ ann: 2, bo: 1 });
  });
});

describe('the revenue setting', () => {
  const setting = async (slug) =>
    (await server.game(slug, 'revenueSetting { event amountProperty unit }')).revenueSetting;

  it('has each event with purchases, the commonest first', async () => {
    const { game, warnings } = await loadRows(database, [
      purchase('a', '2024-01-01 10:00', 1, 'tip'),
      purchase('a', '2024-01-01 11:00', 2),
      purchase('a', '2024-01-01 12:00', 3),
    ]);
    expect(await setting(game)).toEqual({ event: 'buy', amountProperty: '$revenue', unit: 'MAJOR' });
    const { revenue } = await server.game(game, 'revenue { series { total { revenue { amount } } } }');
    expect(revenue.series[0].total.revenue).toEqual([{ amount: '6' }]);
    expect(warnings).toContainEqual(expect.stringContaining('Revenue is the sum of "buy" and "tip".'));

    const later = await loadRows(database, [purchase('a', '2024-01-02 10:00', 1, 'gift')], { game });
    expect(later.warnings).toContainEqual(
      expect.stringContaining('leaves out the purchases named "gift": 1.'),
    );
  });

  it('warns of purchases whose amount is in another property', async () => {
    const order = (properties) => ({ ...track({ userId: 'a' }, 'Order Completed'), properties });
    const { warnings } = await loadRows(database, [
      order({ revenue: 1 }),
      order({ total: 2 }),
      order({ revenue: 3 }),
    ]);
    expect(warnings).toEqual([
      'Revenue is read from "revenue", which leaves out the purchases that have only "total": 1.',
    ]);
  });

  it("stays the game's own, with a warning if its unit is wrong", async () => {
    const game = await database.newGame();
    const revenue = {
      event: 'buy',
      amountProperty: '$revenue',
      currencyProperty: 'currency',
      unit: 'HUNDREDTHS',
    };
    await updateGame(database.db, game, { revenue });
    const { warnings } = await loadRows(database, [purchase('a', '2024-01-01 11:00', 2)], {
      game: game.slug,
    });
    expect((await setting(game.slug)).unit).toBe('HUNDREDTHS');
    expect(warnings).toContainEqual(
      expect.stringContaining(`game update ${game.slug} --add-revenue 'buy:$revenue' --unit major`),
    );
  });

  it.each([
    ['', ['500', '1500', '499']],
    ['unit: HUNDREDTHS', ['5', '15', '4.99']],
    ['unit: MILLIONTHS', ['0.0005', '0.0015', '0.000499']],
    ['unit: MINOR', ['500', '1.5', '4.99']],
  ])('with "%s" gives %j', async (unit, amounts) => {
    const { slug } = await database.newGame();
    await server.ask(
      `mutation { updateGame(game: "${slug}", input: { revenueSetting: { event: "buy", amountProperty: "price", ${unit} } }) { id } }`,
    );
    const content = lines(
      'player,time,price,currency',
      'a,2024-01-01,499,USD',
      'a,2024-01-01,500,jpy',
      'a,2024-01-01,1500,KWD',
    );
    await database.load('events', content, { game: slug, event: 'buy' });
    const { kpis } = await server.game(slug, 'kpis { series { periods { revenue { currency amount } } } }');
    expect(kpis.series[0].periods[0].revenue).toEqual(
      ['JPY', 'KWD', 'USD'].map((currency, at) => ({ currency, amount: amounts[at] })),
    );
  });
});

it('previews a dry run, and changes nothing', async () => {
  const { slug } = await database.newGame('Asia/Tokyo');
  const before = await everything(database.db);
  const rows = [
    purchase('phone/ann', '2024-01-02 20:00', 0.1),
    row('phone', '2024-01-01 10:00'),
    purchase('pad', '2024-01-02 10:00', 0.2),
  ];
  expect(await loadRows(database, rows, { game: slug, dryRun: true })).toMatchObject({
    ...{ id: null, stored: 3, merges: 1, revenueSettings: [{ event: 'buy' }] },
    preview: {
      events: [
        { playerId: 'ann', name: 'play', occurredAt: new Date('2024-01-01T10:00:00Z') },
        { playerId: 'pad' },
        { playerId: 'ann' },
      ],
      ...{ from: '2024-01-01', to: '2024-01-03', players: 2, revenue: [{ currency: 'USD', amount: '0.3' }] },
    },
  });
  expect(await everything(database.db)).toEqual(before);
});

describe('a file that was imported before', () => {
  const LOG = lines(
    'user_id,device_id,time,coins',
    'ann,phone,2024-01-01 10:00,"1,200"',
    ',pad,2024-01-01 11:00,5',
    'ann,phone,2024-01-02 10:00,7',
  );
  const first = { decimalMark: '.' };

  it.each([
    { columns: { player: 'device_id' } },
    { fileTimezone: 'Asia/Tokyo' },
    { decimalMark: ',' },
    { event: 'play' },
  ])('is refused with %j, also as Windows saves it', async (options) => {
    const { id, game } = await database.load('events', LOG, first);
    const again = database.load('events', `\uFEFF${LOG.replaceAll('\n', '\r\n')}`, {
      game,
      name: 'copy.csv',
      ...first,
      ...options,
    });
    await expect(again).rejects.toThrow(
      `would be counted twice. Nothing was stored. To load it this way instead, add --replace ${id}.`,
    );
    expect(await counts(game)).toEqual({ ann: 2 });
    expect(await database.load('events', LOG, { game, replace: id, ...first, ...options })).toMatchObject({
      duplicates: 0,
    });
  });

  it("is refused once the game's time zone has changed", async () => {
    const { game } = await database.load('events', LOG, first);
    await updateGame(database.db, await requireGame(database.db, game), { timezone: 'Asia/Tokyo' });
    await expect(database.load('events', LOG, { game, ...first })).rejects.toThrow('counted twice');
  });

  it('loads under a second --event name, but not twice under one', async () => {
    const { game } = await database.load('events', LOG, { ...first, event: 'open' });
    const options = { game, ...first, event: 'close', columns: { player: 'device_id' } };
    expect(await database.load('events', LOG, options)).toMatchObject({ stored: 3, warnings: [] });
    await expect(database.load('events', LOG, { ...options, event: 'open' })).rejects.toThrow(
      'counted twice',
    );
  });

  it('adds only the rows that other options let through', async () => {
    const content = lines('player,time,event', 'a,2024-01-01T10:00:00Z,play', 'b,2024-01-01 10:00 JST,play');
    const { game, rejected } = await database.load('events', content);
    expect(rejected).toBe(1);
    expect(await database.load('events', content, { game, fileTimezone: 'Asia/Tokyo' })).toMatchObject({
      stored: 1,
      duplicates: 1,
    });
  });
});

describe("a vendor's file that was read as a plain table", () => {
  const rows = [
    row('phone', '2024-01-01 10:00'),
    purchase('phone/ann', '2024-01-02 10:00', 5),
    row('pad/bo', '2024-01-02 11:00'),
  ];

  async function loadedByFirstRelease(exported, options) {
    const { game } = await loadRows(database, exported, {
      format: 'plain',
      timezone: 'America/New_York',
      ...options,
    });
    await forgetImports(database, game);
    return game;
  }

  it('adds only the rows from before sign-in, which were rejected', async () => {
    const game = await loadedByFirstRelease(rows);
    const { stored, duplicates, warnings } = await loadRows(database, rows, { game });
    expect([stored, duplicates]).toEqual([1, 2]);
    expect(warnings).toContainEqual(expect.stringContaining('from a plain reading of the export: 2.'));
    expect(await counts(game)).toEqual({ ann: 2, bo: 1 });
  });

  it.each([{ player: 'device_id' }, { player: 'amplitude_id' }, { id: '' }, { id: 'uuid' }])(
    'is refused if that was by %j',
    async (columns) => {
      const game = await loadedByFirstRelease(rows, { columns });
      const before = await counts(game);
      await expect(loadRows(database, rows, { game })).rejects.toThrow(
        /Amplitude export, which an earlier release .* counted twice/,
      );
      expect(await counts(game)).toEqual(before);
    },
  );

  it('is refused as a plain table too, by another player column', async () => {
    const game = await loadedByFirstRelease(rows);
    await expect(loadRows(database, rows, { game, columns: { player: 'device_id' } })).rejects.toThrow(
      'by another player column, or under the name "event": 2, from 2024-01-02 to 2024-01-02',
    );
    expect(await loadRows(database, rows, { game, format: 'plain' })).toMatchObject({
      stored: 0,
      duplicates: 2,
    });
  });

  it("can't follow an import of those days in the vendor's format", async () => {
    const { id, game } = await loadRows(database, rows);
    for (const options of [{ format: 'plain' }, { columns: { player: 'amplitude_id' } }])
      await expect(loadRows(database, rows.slice(1), { game, ...options })).rejects.toThrow(
        `Import ${id} read these days as an export from Amplitude`,
      );
  });

  it("doesn't keep out the export of later days", async () => {
    const game = await loadedByFirstRelease(rows, { columns: { player: 'device_id' } });
    expect(await loadRows(database, [row('phone/ann', '2024-01-03 01:00')], { game })).toMatchObject({
      stored: 1,
    });
  });

  it('names the import to replace, when only some of its rows come again', async () => {
    const { id, game, warnings } = await loadRows(database, rows, { columns: { player: 'device_id' } });
    expect(warnings).toEqual([expect.stringContaining('looks like an export from Amplitude')]);
    await expect(loadRows(database, rows.slice(1), { game })).rejects.toThrow(
      `2, from 2024-01-02 to 2024-01-02. They would be counted twice, so nothing was stored. To load it this way instead, add --replace ${id}`,
    );
    await loadRows(database, rows, { game, replace: id });
    expect(await counts(game)).toEqual({ ann: 2, bo: 1 });
  });
});

it("finds a vendor's header above a row whose cells read like a plain one", async () => {
  const content = lines(
    'arrival_ts,game_id,data.user_id,data.category,data.client_ts',
    '1704103205,7,phone,user,1704103200',
  );
  expect(await database.load('events', content)).toMatchObject({ formats: ['gameanalytics'], stored: 1 });
});

it("rejects a vendor's row that has no name but a list of items, and ids that are a spreadsheet's errors", async () => {
  const unnamed = {
    event_timestamp: '1704103200000000',
    user_pseudo_id: 'phone',
    event_params: [],
    items: [],
  };
  const rows = ['phone', 'n/a', '#DIV/0!'].map((user_pseudo_id) => ({
    ...unnamed,
    event_name: 'play',
    user_pseudo_id,
  }));
  expect(await loadRows(database, [...rows, unnamed])).toMatchObject({
    formats: ['firebase'],
    read: 4,
    stored: 1,
    rejected: 3,
  });
});

describe('a table for each kind of event', () => {
  it('is named for its time column', async () => {
    const { game } = await database.load('events', lines('reg_ts;uid', '1704103200;1', '1704189600;2'));
    await database.load('events', lines('auth_ts;uid', '1704103200;1', '1704276000;1'), { game });
    expect(
      (await (await held(game)).events()).map(({ player, name, at }) => [player, name, at.getUTCDate()]),
    ).toEqual([
      ['1', 'login', 1],
      ['1', 'registration', 1],
      ['1', 'login', 3],
      ['2', 'registration', 2],
    ]);
  });

  it('is refused if the first release loaded it without a name', async () => {
    const content = lines('auth_ts;uid', '1704103200;1');
    const options = { columns: { time: 'auth_ts' } };
    const { game } = await database.load('events', content, options);
    await forgetImports(database, game);
    await expect(database.load('events', content, { game })).rejects.toThrow('or under the name "event": 1');
    expect(await database.load('events', content, { game, ...options })).toMatchObject({ duplicates: 1 });
  });

  it('gives install times, as players', async () => {
    const { game } = await database.load('players', lines('reg_ts;uid', '1704103200;1'));
    expect(await (await held(game)).players()).toMatchObject([
      { id: '1', installedAt: new Date('2024-01-01T10:00:00Z') },
    ]);
  });

  it("doesn't put named events at their player's install", async () => {
    const { errors } = await database.load(
      'events',
      lines('uid,install_date,when,event', 'a,2024-01-01,2024-01-05,play'),
    );
    expect(errors).toEqual([expect.stringContaining('seems to be when the player started')]);
  });
});
