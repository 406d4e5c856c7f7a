import { useDatabase } from '../support/database.js';
import { FORMS, vendorImports } from '../support/vendor-exports.js';

const load = vendorImports(useDatabase());

// In each export, a player starts on a device on the first day, and pays on the second as `kim`.
const START = '2025-06-20T22:15:00.000Z';
const PAID = '2025-06-21T08:00:30.000Z';
const [START_S, PAID_S] = [1_750_457_700, 1_750_492_830];

const parameter = (key, value) => ({
  key,
  value: { string_value: null, int_value: null, double_value: null, ...value },
});
const firebaseRow = {
  user_pseudo_id: 'phone',
  user_first_touch_timestamp: '1750457640000000',
  geo: { country: 'Chile', continent: 'Americas' },
  device: { category: 'tablet', advertising_id: 'ad-1' },
  app_info: { version: '2.10' },
  platform: 'IOS',
};
const firebaseContext = {
  'geo.country': 'Chile',
  'device.category': 'tablet',
  'app_info.version': '2.10',
  platform: 'IOS',
};
const amplitudeRow = {
  amplitude_id: 71,
  device_id: 'phone',
  country: 'Chile',
  ip_address: '192.0.2.7',
  version_name: '2.10',
  user_creation_time: '2025-06-20 22:14:00.000000',
};
const gameAnalyticsRow = (data) => ({
  arrival_ts: PAID_S + 90,
  game_id: 12,
  country_code: 'CL',
  ip: '192.0.2.0',
  user_meta: { install_ts: START_S - 60, revenue: { CHF: 250 } },
  data: { v: 2, user_id: 'phone', platform: 'ios', build: '2.10', ios_idfa: 'ad-1', ...data },
});
const gameAnalyticsContext = { country_code: 'CL', platform: 'ios', build: '2.10' };
const playFabRow = { EventNamespace: 'com.playfab', EntityType: 'player', EntityId: 'kim', TitleId: 'T1' };
const playFabAdded = { ...playFabRow, EventName: 'player_added_title', EventId: 'e1', Timestamp: START };
const playFabOrder = { OrderTotal: 250, TransactionTotal: 2300, TransactionCurrency: 'CLP' };
const playFabPaid = {
  SchemaVersion: '2.0.1',
  FullName: { Namespace: 'com.playfab', Name: 'player_realmoney_purchase' },
  Id: 'e2',
  Timestamp: PAID,
  Entity: { Type: 'title_player_account', Id: 'kim-in-title' },
  EntityLineage: { title: 'T1', master_player_account: 'kim' },
  Payload: playFabOrder,
};
const playFab = {
  format: 'playfab',
  events: [
    ['kim', START, 'player_added_title', {}],
    ['kim', PAID, 'player_realmoney_purchase', playFabOrder],
  ],
  player: [START, {}],
  setting: {
    event: 'player_realmoney_purchase',
    amountProperty: 'OrderTotal',
    unit: 'HUNDREDTHS',
    defaultCurrency: 'USD',
  },
};

const EXPORTS = {
  Firebase: {
    format: 'firebase',
    rows: [
      {
        ...firebaseRow,
        event_name: 'first_open',
        event_timestamp: `${START_S}000007`,
        event_params: [
          parameter('user_id', { string_value: 'a rival' }),
          parameter('firebase_event_origin', { string_value: 'auto' }),
        ],
        user_properties: [
          parameter('league', { string_value: 'tin' }),
          parameter('first_open_time', { int_value: '1750460400000' }),
        ],
      },
      {
        ...firebaseRow,
        user_id: 'kim',
        event_name: 'in_app_purchase',
        event_timestamp: `${PAID_S}000001`,
        event_value_in_usd: 3.1,
        event_params: [
          parameter('value', { int_value: '2500000' }),
          parameter('currency', { string_value: 'CHF' }),
        ],
        user_properties: [parameter('league', { string_value: 'iron' })],
      },
    ],
    events: [
      [
        'kim',
        START,
        'first_open',
        { ...firebaseContext, user_id: 'a rival', 'user_properties.league': 'tin' },
      ],
      [
        'kim',
        PAID,
        'in_app_purchase',
        {
          ...firebaseContext,
          value: 2_500_000,
          currency: 'CHF',
          event_value_in_usd: 3.1,
          'user_properties.league': 'iron',
        },
      ],
    ],
    player: ['2025-06-20T22:14:00.000Z', { league: 'iron', country: 'Chile', platform: 'IOS' }],
    setting: {
      event: 'in_app_purchase',
      amountProperty: 'value',
      currencyProperty: 'currency',
      unit: 'MILLIONTHS',
    },
  },

  Amplitude: {
    format: 'amplitude',
    rows: [
      {
        ...amplitudeRow,
        $insert_id: 'e1',
        user_id: null,
        event_type: '[Amplitude] Start',
        event_time: '2025-06-20 22:15:00.000000',
        event_properties: { country: 'Atlantis', deck: { size: 30 }, Authorization: 'Bearer x' },
        user_properties: { league: 'tin' },
      },
      {
        ...amplitudeRow,
        $insert_id: 'e2',
        user_id: 'kim',
        event_type: 'Bought Gems',
        event_time: '2025-06-21 08:00:30.000000',
        event_properties: { $price: 1.1, $quantity: 3 },
        user_properties: { league: 'iron' },
      },
    ],
    events: [
      [
        'kim',
        START,
        '[Amplitude] Start',
        {
          country: 'Chile',
          version_name: '2.10',
          'event_properties.country': 'Atlantis',
          'deck.size': 30,
          'user_properties.league': 'tin',
        },
      ],
      [
        'kim',
        PAID,
        'Bought Gems',
        {
          country: 'Chile',
          version_name: '2.10',
          $price: 1.1,
          $quantity: 3,
          $revenue: 3.3,
          'user_properties.league': 'iron',
        },
      ],
    ],
    player: ['2025-06-20T22:14:00.000Z', { league: 'iron', country: 'Chile' }],
    setting: {
      event: 'Bought Gems',
      amountProperty: '$revenue',
      currencyProperty: '$currency',
      unit: 'MAJOR',
    },
  },

  Mixpanel: {
    format: 'mixpanel',
    rows: [
      {
        event: 'open',
        properties: {
          time: START_S,
          distinct_id: '$device:phone',
          $insert_id: 'e1',
          player_id: 'a rival',
          timestamp: 17,
          $ip: '192.0.2.7',
        },
      },
      {
        event: 'buy',
        properties: {
          time: PAID_S,
          distinct_id: 'kim',
          $user_id: 'kim',
          $device_id: 'phone',
          $insert_id: 'e1',
          mp_country_code: 'CL',
          mp_processing_time_ms: 5,
          items: ['gem', 'key'],
        },
      },
    ],
    events: [
      ['kim', START, 'open', { player_id: 'a rival', timestamp: 17 }],
      ['kim', PAID, 'buy', { mp_country_code: 'CL', items: ['gem', 'key'] }],
    ],
    player: [null, { country: 'CL' }],
  },

  PostHog: {
    format: 'posthog',
    rows: [
      {
        uuid: 'e1',
        event: 'Application Installed',
        distinct_id: 'phone',
        timestamp: '2025-06-20T22:15:00+00:00',
        elements_chain: '',
        properties: {
          $is_identified: false,
          $ip: '192.0.2.7',
          $geoip_country_code: 'CL',
          token: 'phc_1',
          id: 4,
        },
        person_properties: { league: 'tin', $initial_os: 'iOS' },
      },
      {
        uuid: 'e2',
        event: '$identify',
        distinct_id: 'kim',
        timestamp: '2025-06-21T07:00:00+00:00',
        properties: { $anon_distinct_id: 'phone', $set: { league: 'iron' }, $set_once: { source: 'ad' } },
      },
      {
        uuid: 'e3',
        event: 'buy',
        distinct_id: 'kim',
        timestamp: '2025-06-21T08:00:30+00:00',
        properties: { $is_identified: true, price: 2.5 },
      },
    ],
    events: [
      [
        'kim',
        START,
        'Application Installed',
        { $geoip_country_code: 'CL', id: 4, 'person_properties.league': 'tin' },
      ],
      ['kim', PAID, 'buy', { price: 2.5 }],
    ],
    player: [START, { league: 'iron', source: 'ad', country: 'CL' }],
  },

  GameAnalytics: {
    format: 'gameanalytics',
    rows: [
      gameAnalyticsRow({
        category: 'progression',
        client_ts: START_S,
        event_id: 'Fail:cave:3',
        custom_01: 'tin',
        custom_fields: { moves: 9 },
      }),
      gameAnalyticsRow({
        category: 'business',
        client_ts: PAID_S,
        user_id_ext: 'kim',
        event_id: 'Gems:small',
        amount: 250,
        currency: 'CHF',
        custom_01: 'iron',
      }),
    ],
    events: [
      [
        'kim',
        START,
        'progression',
        {
          ...gameAnalyticsContext,
          event_id: 'Fail:cave:3',
          status: 'Fail',
          progression_01: 'cave',
          progression_02: '3',
          custom_01: 'tin',
          'custom_fields.moves': 9,
        },
      ],
      [
        'kim',
        PAID,
        'business',
        {
          ...gameAnalyticsContext,
          event_id: 'Gems:small',
          item_type: 'Gems',
          item_id: 'small',
          amount: 250,
          currency: 'CHF',
          custom_01: 'iron',
        },
      ],
    ],
    player: ['2025-06-20T22:14:00.000Z', { custom_01: 'iron', country: 'CL', platform: 'ios' }],
    setting: {
      event: 'business',
      amountProperty: 'amount',
      currencyProperty: 'currency',
      unit: 'HUNDREDTHS',
    },
  },

  "PlayFab's two schemas": { ...playFab, rows: [playFabAdded, playFabPaid] },

  "PlayFab's table": {
    ...playFab,
    rows: [
      {
        FullName_Name: 'player_added_title',
        Entity_Type: 'player',
        Entity_Id: 'kim',
        EventId: 'e1',
        Timestamp: START,
        EventData: playFabAdded,
      },
      {
        FullName_Name: 'player_realmoney_purchase',
        Entity_Type: 'title_player_account',
        Entity_Id: 'kim-in-title',
        EntityLineage_master_player_account: 'kim',
        EventId: 'e2',
        Timestamp: PAID,
        EventData: playFabPaid,
      },
    ],
  },

  Segment: {
    format: 'segment',
    rows: [
      {
        type: 'screen',
        name: 'Title',
        messageId: 'e1',
        anonymousId: 'phone',
        timestamp: START,
        // The device's clock was an hour slow, for which Segment has already corrected the timestamp.
        sentAt: '2025-06-20T21:15:00.000Z',
        receivedAt: START,
        context: { ip: '192.0.2.7', app: { version: '2.10' } },
      },
      {
        type: 'identify',
        messageId: 'e2',
        anonymousId: 'phone',
        timestamp: START,
        traits: { league: 'tin', source: 'ad' },
      },
      { type: 'alias', messageId: 'e3', userId: 'kim', previousId: 'phone', timestamp: PAID },
      { type: 'identify', messageId: 'e4', userId: 'kim', timestamp: PAID, traits: { league: 'iron' } },
      { type: 'group', messageId: 'e5', userId: 'kim', timestamp: PAID, groupId: '007' },
      {
        type: 'track',
        messageId: 'e6',
        userId: 'kim',
        timestamp: PAID,
        event: 'Order Completed',
        properties: { total: 2.5, userId: 'a rival' },
      },
    ],
    events: [
      ['kim', START, 'screen', { name: 'Title', 'context.app.version': '2.10' }],
      ['kim', PAID, 'Order Completed', { total: 2.5, userId: 'a rival' }],
    ],
    player: [null, { league: 'iron', source: 'ad', groupId: '007' }],
    setting: {
      event: 'Order Completed',
      amountProperty: 'total',
      currencyProperty: 'currency',
      defaultCurrency: 'USD',
    },
  },
};

describe.each(Object.entries(EXPORTS))(
  'an export from %s',
  (_name, { format, rows, events, player, setting }) => {
    it.each(Object.entries(FORMS))(
      'is read as %s, and then adds nothing as JSON Lines',
      async (_form, save) => {
        const first = await load(await save(rows));
        expect(first).toMatchObject({ errors: [], reasons: [], formats: [format], setting: setting ?? null });
        expect(first.events).toEqual(events);
        expect(first.players).toEqual({ kim: player });

        const second = await load(rows, { game: first.game });
        expect(second).toMatchObject({ errors: [], stored: 0, duplicates: events.length });
      },
    );

    it('gives the same with each row as a separate import, the last first', async () => {
      let last;
      for (const row of rows.toReversed()) last = await load([row], { game: last?.game });
      expect(last.events).toEqual(events);
      expect(last.players).toEqual({ kim: player });
    });
  },
);
