import { useDatabase } from '../support/database.js';
import { jsonLines, lines } from '../support/files.js';
import { csv, vendorImports } from '../support/vendor-exports.js';

const load = vendorImports(useDatabase());

const NOON = '2025-06-20T12:00:00.000Z';
const NOON_S = 1_750_420_800;
const UUID = '0197a3c4-1111-4222-8333-444455556666';
const OTHER_UUID = '0197a3c4-aaaa-4bbb-8ccc-ddddeeeeffff';

const names = ({ events }) => events.map((event) => event[2]);
const propertiesOf = ({ events }) => events.map((event) => event[3]);

describe('recognising a vendor', () => {
  const amplitude = {
    amplitude_id: 1,
    device_id: 'phone',
    event_type: 'open',
    event_time: '2025-06-20 12:00:00',
  };

  it.each([
    ['user_id,event_type,event_time', `kim,open,${NOON}`],
    ['distinct_id,event,timestamp,uuid', `kim,open,${NOON},e1`],
    ['userId,type,messageId,timestamp,receivedAt', `kim,whisper,e1,${NOON},${NOON}`],
    ['userId,type,messageId,timestamp', `kim,page,e1,${NOON}`],
    ['user_id,event_name,event_timestamp,event_params', `kim,open,${NOON},{}`],
  ])('leaves a log of %s plain', async (header, row) => {
    expect(await load(lines(header, row))).toMatchObject({ formats: ['plain'], owners: ['kim'] });
  });

  it('looks past first rows that are broken or untypical', async () => {
    const summary = await load(`{"event_type": "op\n${jsonLines({ note: 'exported today' }, amplitude, 7)}`);
    expect(summary).toMatchObject({
      formats: ['amplitude'],
      rejected: 3,
      events: [['phone', NOON, 'open', {}]],
    });
  });

  it.each([1, 500])('gives one error for %i rows that lack the columns of --format', async (count) => {
    const summary = await load(Array(count).fill(amplitude), { format: 'firebase' });
    expect(summary.events).toEqual([]);
    expect(summary.errors).toEqual([
      expect.stringContaining(
        'not an export of Firebase, which has the columns "event_name", "event_timestamp", "user_pseudo_id".',
      ),
    ]);
  });

  it('reads a file without marks as --format says', async () => {
    const content = lines(
      'user_id,device_id,event_type,event_time,level',
      'kim,phone,open,2025-06-20 12:00:00,3',
    );
    expect((await load(content, { format: 'amplitude' })).events).toEqual([
      ['kim', NOON, 'open', { level: 3 }],
    ]);
  });
});

describe("a vendor's table that a spreadsheet has saved", () => {
  const table = (...rows) =>
    lines('amplitude_id;user_id;event_type;event_time;user_creation_time;event_properties.$revenue', ...rows);

  it('has its dates in UTC, its decimal commas, and its ids as written', async () => {
    const summary = await load(
      table('1;007;buy;20.6.2025 12:00;NaT;2,5', '2;1066.0;buy;1.7.2025 9:05;soon;1'),
    );
    expect(summary.events).toEqual([
      ['007', NOON, 'buy', { $revenue: 2.5 }],
      ['1066', '2025-07-01T09:05:00.000Z', 'buy', { $revenue: 1 }],
    ]);
    expect(summary.warnings).toContainEqual(expect.stringContaining('install times in "user_creation_time"'));
  });

  it('has rounded ids and times rejected', async () => {
    const summary = await load(table('1;7,65612E+16;buy;20.6.2025 12:00;;', '1;kim;buy;1,75042E+09;;'));
    expect(summary.reasons).toEqual([
      'The user_id 7,65612E+16 was rounded by a spreadsheet. Export the column as text.',
      'The time 1,75042E+09 was rounded by a spreadsheet. Export it in full.',
    ]);
  });

  it('is refused if its dates could be read in two ways', async () => {
    const summary = await load(table('1;kim;buy;6/7/2025 12:00;;'));
    expect(summary.errors).toEqual([expect.stringContaining('could be day first or month first')]);
  });

  it('has a row rejected whose properties were cut short', async () => {
    const row = {
      amplitude_id: 1,
      user_id: 'kim',
      event_type: 'open',
      event_time: NOON,
      event_properties: '{"level": 3, "de',
    };
    expect((await load(csv([row]))).reasons).toEqual([
      expect.stringContaining('"event_properties" is not a whole JSON object'),
    ]);
  });
});

describe('Firebase', () => {
  const row = (name, more) => ({
    event_name: name,
    event_timestamp: `${NOON_S}000001`,
    user_pseudo_id: 'phone',
    event_params: [],
    ...more,
  });
  const value = (typed) => [{ key: 'value', value: typed }];

  it('counts equal rows of one file, but not their copies in the intraday table', async () => {
    const { game, stored } = await load([
      row('tap', { geo: { country: 'Chile' }, is_active_user: true }),
      row('tap'),
    ]);
    expect(stored).toBe(2);
    const later = row('tap', { event_timestamp: `${NOON_S}000002` });
    expect(await load([later, row('tap')], { game })).toMatchObject({ stored: 1, duplicates: 1 });
  });

  it('finds the same event in a table whose timestamp has separators between its thousands', async () => {
    const { game } = await load([row('tap')]);
    const table = csv([row('tap', { event_timestamp: '1,750,420,800,000,001' })]);
    expect(await load(table, { game })).toMatchObject({ stored: 0, duplicates: 1 });
  });

  it('makes no activity and no install of an uninstall, and skips a player who refused consent', async () => {
    const summary = await load([
      row('tap'),
      row('app_remove', { user_pseudo_id: 'gone', user_first_touch_timestamp: '1700000000000000' }),
      row('tap', { user_pseudo_id: null, privacy_info: { analytics_storage: 'No' } }),
    ]);
    expect(summary).toMatchObject({ stored: 1, skipped: 2, rejected: 0 });
    expect(Object.keys(summary.players)).toEqual(['phone']);
  });

  it.each([
    ['millionths of a weak currency', { int_value: '25000000000' }, 1, 'MILLIONTHS'],
    ['whole units of a weak currency', { double_value: 25_000 }, 1, 'MAJOR'],
    ['whole units', { double_value: 2.5 }, null, 'MAJOR'],
  ])('tells an in_app_purchase in %s', async (_case, typed, dollars, unit) => {
    const summary = await load([
      row('in_app_purchase', { event_params: value(typed), event_value_in_usd: dollars }),
    ]);
    expect(summary.setting.unit).toBe(unit);
  });

  it.each([
    ["BigQuery's console", JSON.stringify({ event_params: value({ double_value: '2.5' }) }, null, 2)],
    [
      'NumPy',
      "[{'key': 'value', 'value': {'double_value': 2.5}}\n {'key': 'unset', 'value': {'int_value': None}}]",
    ],
  ])('reads a cell of parameters as %s writes it', async (_writer, cell) => {
    expect(propertiesOf(await load(csv([row('tap', { event_params: cell })])))).toEqual([{ value: 2.5 }]);
  });

  it.each([
    ['event_params.key,event_params.value.int_value', 'level,2', 'moves,9'],
    ['event_params,key,value.int_value', '[],level,2', '[],moves,9'],
  ])('refuses a row for each parameter, in %s', async (header, ...rows) => {
    const summary = await load(
      lines(
        `event_name,event_timestamp,user_pseudo_id,${header}`,
        ...rows.map((cells) => `tap,${NOON_S}000001,phone,${cells}`),
      ),
    );
    expect(summary).toMatchObject({
      events: [],
      errors: [expect.stringContaining("a row for each of an event's parameters")],
    });
  });
});

describe('Amplitude', () => {
  let uuids = 0;
  const row = (name, more) => ({
    amplitude_id: 1,
    uuid: `u${++uuids}`,
    user_id: 'kim',
    event_type: name,
    event_time: '2025-06-20 12:00:00',
    ...more,
  });

  it('stores a retry once, under its $insert_id', async () => {
    const summary = await load([
      row('a', { $insert_id: 'i1' }),
      row('a', { $insert_id: 'i1' }),
      row('b', { uuid: 'only' }),
    ]);
    expect(summary.eventIds).toEqual(['i1', 'only']);
  });

  it("takes revenue from the game's event and not from Amplitude's copies, and says what currency it assumed", async () => {
    const paid = { event_properties: { $revenue: 2, $price: 5 } };
    const summary = await load([
      row('unverified_revenue', paid),
      row('unverified_revenue', paid),
      row('buy', paid),
    ]);
    expect(summary.setting).toMatchObject({ event: 'buy', defaultCurrency: 'USD' });
    expect(propertiesOf(summary)[0]).toEqual({ $revenue: 2, $price: 5 });
    expect(summary.warnings).toContainEqual(expect.stringContaining('taken to be in US dollars'));
  });

  it('keeps exposures under either name, and only the properties of an $identify', async () => {
    const summary = await load([
      row('$exposure', { event_properties: { flag_key: 'shop', variant: 'a' } }),
      row('[Experiment] Exposure', {
        user_id: 'lee',
        event_properties: { '[Experiment] Flag Key': 'shop', '[Experiment] Variant': 'b' },
      }),
      row('$identify', { user_properties: { league: 'tin', ip: 40, idfa: 'ad-1' } }),
    ]);
    expect(summary.events).toEqual([]);
    expect(summary.exposures.sort()).toEqual([
      ['kim', 'shop', 'a'],
      ['lee', 'shop', 'b'],
    ]);
    expect(summary.players.kim).toEqual([null, { league: 'tin', ip: 40 }]);
  });

  it('stays in UTC despite --file-timezone, and says so', async () => {
    const summary = await load([row('open')], { fileTimezone: 'America/Denver' });
    expect(summary.events[0][1]).toBe(NOON);
    expect(summary.warnings).toContainEqual(expect.stringContaining('--file-timezone is not applied'));
  });
});

describe('Mixpanel', () => {
  const row = (event, properties) => ({
    event,
    properties: { time: NOON_S, $insert_id: 'i1', ...properties },
  });

  it('identifies an event by its $insert_id, name and second together', async () => {
    const kim = { distinct_id: 'kim' };
    const summary = await load([
      row('a', kim),
      row('a', kim),
      row('b', kim),
      row('a', { ...kim, time: NOON_S + 1 }),
    ]);
    expect(summary).toMatchObject({ stored: 3, duplicates: 1 });
    expect(summary.eventIds).toEqual(Array(3).fill(expect.stringMatching(/^i1~[\w-]{8}$/)));
  });

  it.each(['i1', undefined])(
    'adds nothing from a later export in milliseconds, with rewritten ids ($insert_id %s)',
    async ($insert_id) => {
      const { game } = await load([
        row('a', { $insert_id, distinct_id: '$device:phone', $device_id: 'phone' }),
      ]);
      const rewritten = {
        distinct_id: 'kim',
        $distinct_id_before_identity: '$device:phone',
        $device_id: 'phone',
      };
      const summary = await load([row('a', { ...rewritten, $insert_id, time: NOON_S * 1000 + 250 })], {
        game,
      });
      expect(summary).toMatchObject({ stored: 0, duplicates: 1, owners: ['kim'] });
    },
  );

  it.each([
    ['$identify', { distinct_id: UUID, $identified_id: 'kim', $anon_id: UUID }],
    ['$create_alias', { distinct_id: UUID, alias: 'kim' }],
    ['$create_alias', { distinct_id: 'kim', alias: UUID }],
    ['$merge', { $distinct_ids: [UUID, 'kim'] }],
  ])('links two ids by %s %j, which is no event', async (name, properties) => {
    const summary = await load([
      row('a', { distinct_id: UUID }),
      row(name, properties),
      row('b', { distinct_id: 'kim' }),
    ]);
    expect(summary).toMatchObject({ skipped: 1, owners: ['kim', 'kim'] });
  });

  it("doesn't take a device for an account because Mixpanel chose it as the canonical id", async () => {
    const summary = await load([
      row('a', { distinct_id: UUID, $device_id: UUID }),
      row('b', { distinct_id: UUID, $distinct_id_before_identity: OTHER_UUID, $device_id: OTHER_UUID }),
      ...[UUID, OTHER_UUID].map((device) =>
        row('$identify', { distinct_id: UUID, $identified_id: 'kim', $anon_id: device }),
      ),
    ]);
    expect(summary.owners).toEqual(['kim', 'kim']);
  });

  it("says that it assumed UTC, and undoes an old project's shift if told the zone", async () => {
    const rows = [row('a', { distinct_id: 'kim' }), row('ad spend', { distinct_id: '' })];
    const assumed = await load(rows);
    expect(assumed).toMatchObject({ skipped: 1, warnings: [expect.stringContaining('created before 2023')] });
    const told = await load(rows, { fileTimezone: 'America/Denver' });
    expect(told).toMatchObject({ warnings: [], events: [['kim', '2025-06-20T18:00:00.000Z', 'a', {}]] });
  });

  it('reads a table whose columns are the properties, and a page of profiles', async () => {
    const { game } = await load(
      lines('event,time,distinct_id,$insert_id,Time,user_id', `a,${NOON_S},kim,i1,31,lee`),
    );
    const profile = {
      $distinct_id: 'kim',
      $properties: { league: 'tin', $email: 'kim@example.com', $country_code: 'CL' },
    };
    const summary = await load(JSON.stringify({ page: 0, results: [profile] }), { game });
    expect(summary.events).toEqual([['kim', NOON, 'a', { Time: 31, user_id: 'lee' }]]);
    expect(summary.players).toEqual({ kim: [null, { league: 'tin', country: 'CL' }] });
  });

  it('keeps exposures', async () => {
    const summary = await load([
      row('$experiment_started', { distinct_id: 'kim', 'Experiment name': 'shop', 'Variant name': 'b' }),
    ]);
    expect(summary.exposures).toEqual([['kim', 'shop', 'b']]);
  });
});

describe('PostHog', () => {
  let uuids = 0;
  const row = (event, id, properties = {}, more = {}) => ({
    uuid: `u${++uuids}`,
    event,
    distinct_id: id,
    timestamp: NOON,
    elements_chain: '',
    properties,
    ...more,
  });

  it.each([
    ['kim', { alias: 'phone' }],
    ['kim', { alias: 'phone', $is_identified: true }],
    ['phone', { alias: 'kim', $is_identified: false }],
    ['phone', { alias: 'kim', $device_id: 'phone' }],
  ])('links by a $create_alias from %s with %j', async (id, properties) => {
    const summary = await load([row('a', 'phone'), row('$create_alias', id, properties), row('b', 'kim')]);
    expect(summary.owners).toEqual(['kim', 'kim']);
  });

  it('never merges an identified person, nor a guest who shares their device', async () => {
    const summary = await load([
      row('a', 'kim', { $is_identified: true, $device_id: 'phone' }),
      row('$identify', 'lee', { $anon_distinct_id: 'kim' }),
      row('b', 'guest-2', { $is_identified: false, $device_id: 'phone' }),
    ]);
    expect(summary.owners).toEqual(['kim', 'guest-2']);
  });

  it('sets and unsets properties without activity, and makes no player of a group', async () => {
    const summary = await load([
      row('$set', 'kim', { $set: { league: 'tin', guild: 'owls' } }, { timestamp: '2025-06-19T12:00:00Z' }),
      row(
        '$set',
        'kim',
        { $set_once: { source: 'mail' }, $unset: ['guild'] },
        { person_properties: { source: 'ad' } },
      ),
      row('$groupidentify', '$guild_owls', { $group_set: { size: 4 } }),
    ]);
    expect(summary).toMatchObject({ events: [], skipped: 3 });
    expect(summary.players).toEqual({ kim: [null, { league: 'tin', source: 'ad', guild: null }] });
  });

  it('takes a flag with variants for an exposure, and no flag for activity', async () => {
    const flag = ($feature_flag, $feature_flag_response) =>
      row('$feature_flag_called', 'kim', { $feature_flag, $feature_flag_response });
    const summary = await load([flag('shop', 'control'), flag('snow', true), flag('rain', 'False')]);
    expect(summary).toMatchObject({ events: [], exposures: [['kim', 'shop', 'control']] });
  });

  it('reads the export of persons', async () => {
    const { game } = await load([row('a', 'kim')]);
    const person = {
      person_id: 'p',
      person_version: 2,
      created_at: '2025-01-02T03:04:05Z',
      properties: { league: 'tin' },
    };
    const summary = await load(
      [
        { ...person, distinct_id: 'kim' },
        { ...person, distinct_id: 'lee', is_deleted: true },
      ],
      { game },
    );
    expect(summary.players).toEqual({ kim: ['2025-01-02T03:04:05.000Z', { league: 'tin' }] });
  });
});

describe('GameAnalytics', () => {
  const row = (data) => ({
    arrival_ts: NOON_S + 60,
    game_id: 1,
    data: { user_id: 'phone', client_ts: NOON_S, ...data },
  });

  it("splits a resource's id, without calling its currency `currency`", async () => {
    const summary = await load([
      row({ category: 'resource', event_id: 'Sink:Gems:Boost:Haste', amount: -20 }),
    ]);
    expect(propertiesOf(summary)).toEqual([
      {
        event_id: 'Sink:Gems:Boost:Haste',
        flow_type: 'Sink',
        virtual_currency: 'Gems',
        item_type: 'Boost',
        item_id: 'Haste',
        amount: -20,
      },
    ]);
    expect(summary.setting).toBeNull();
  });

  it('stores a resent event_uuid once, and equal events without one each', async () => {
    const [resent, tap] = [
      row({ category: 'user', event_uuid: 'e1' }),
      row({ category: 'design', event_id: 'tap' }),
    ];
    expect(names(await load([resent, resent, tap, tap]))).toEqual(['design', 'design', 'user']);
  });

  it('skips errors of the SDK, and dates an event without a time on arrival', async () => {
    const summary = await load([
      row({ category: 'sdk_error', user_id: null }),
      row({ category: 'user', client_ts: null }),
    ]);
    expect(summary).toMatchObject({
      skipped: 1,
      events: [['phone', '2025-06-20T12:01:00.000Z', 'user', {}]],
    });
  });

  it('says what it assumed of a currency without cents', async () => {
    const summary = await load([row({ category: 'business', amount: 12_000, currency: 'JPY' })]);
    expect(summary.warnings).toEqual([expect.stringContaining('hundredths, even in JPY')]);
  });
});

describe('PlayFab', () => {
  let ids = 0;
  const row = (EventName, EntityType, EntityId, more) => ({
    EventNamespace: 'com.playfab',
    EventId: `e${++ids}`,
    Timestamp: NOON,
    EventName,
    EntityType,
    EntityId,
    ...more,
  });

  it("gives the events of a title account and of a character to the master account, and skips what isn't play", async () => {
    const summary = await load([
      row('a', 'title_player_account', 'in-title'),
      row('b', 'title_player_account', 'in-title', { EntityLineage: { MasterPlayerAccountId: 'kim' } }),
      row('c', 'character', 'wizard', { PlayerId: 'kim' }),
      row('title_news_updated', 'title', 'T1'),
      row('group_created', 'group', 'owls', { EntityLineage: { MasterPlayerAccountId: 'kim' } }),
      row('player_created', 'player', 'lee'),
      row('player_banned', 'player', 'lee'),
      row('d', 'lobby', 'L1'),
    ]);
    expect(summary).toMatchObject({
      skipped: 4,
      reasons: [expect.stringContaining('entity type "lobby"')],
      owners: ['kim', 'kim', 'kim'],
    });
    expect(Object.keys(summary.players)).toEqual(['kim']);
  });

  it("keeps the game's own properties that are named like the other schema's fields", async () => {
    const own = { id: 5, payload: 'gold', EventData: { wave: 2 } };
    const summary = await load([row('a', 'player', 'kim', own)]);
    expect(propertiesOf(summary)).toEqual([{ id: 5, payload: 'gold', 'EventData.wave': 2 }]);
  });

  it("keeps a login's country, but not its address, and doesn't take its provider for a platform", async () => {
    const login = {
      Platform: 'Custom',
      PlatformUserId: 'x',
      IPV4Address: '192.0.2.7',
      Location: { CountryCode: 'CL', Latitude: -33.4 },
    };
    const summary = await load([row('player_logged_in', 'player', 'kim', login)]);
    expect(propertiesOf(summary)).toEqual([{ Platform: 'Custom', 'Location.CountryCode': 'CL' }]);
    expect(summary.players).toEqual({ kim: [null, { country: 'CL' }] });
  });
});

describe('Segment', () => {
  const row = (more) => ({
    type: 'track',
    event: 'open',
    messageId: 'm1',
    userId: 'kim',
    timestamp: NOON,
    receivedAt: NOON,
    ...more,
  });

  it("keeps a message's id, and has no limit on its size", async () => {
    const summary = await load([row({ properties: { log: 'x'.repeat(40_000) } })]);
    expect(summary).toMatchObject({ eventIds: ['m1'], rejected: 0 });
  });

  it('invents neither an id nor a time', async () => {
    const rows = [row({ messageId: null }), row({ timestamp: null, receivedAt: null })];
    const { game, reasons } = await load(rows);
    expect(reasons).toEqual(['The time is missing.']);
    expect(await load(rows, { game })).toMatchObject({ stored: 0, duplicates: 1 });
  });

  it('makes no activity of an audience, unsets a null trait, and dates an install', async () => {
    const summary = await load([
      row({ event: 'Application Installed' }),
      row({
        event: 'Audience Entered',
        messageId: 'm2',
        context: { personas: { computation_key: 'lapsed' } },
      }),
      row({
        type: 'identify',
        event: undefined,
        timestamp: '2025-06-19T12:00:00Z',
        traits: { guild: 'owls', league: 'tin' },
      }),
      row({ type: 'identify', event: undefined, traits: { guild: null } }),
    ]);
    expect(names(summary)).toEqual(['Application Installed']);
    expect(summary.players).toEqual({ kim: [NOON, { league: 'tin', guild: null }] });
  });
});
