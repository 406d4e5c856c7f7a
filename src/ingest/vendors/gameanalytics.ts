import { ZERO_DECIMAL_CURRENCY } from '../../analytics/written-amounts.js';
import type { RevenueSetting } from '../../entities/game.js';
import type { Properties } from '../../entities/json.js';
import { checkKey } from '../records.js';
import { eventOf, idOf, messageFrom, traitsOf } from './message-parts.js';
import { isBlank, objectIn } from './nested-values.js';
import { PropertyCopier } from './property-copier.js';
import type { Vendor } from './vendor.js';

/** Categories that the SDK or an attribution partner reports about itself. */
const NO_PLAYER = /^sdk_error$|attribution/;

/** The properties into which each category's `event_id`, such as `Sink:Gems:Boost:DoubleXP`, is split at its colons. */
const ID_PARTS = new Map([
  ['progression', ['status', 'progression_01', 'progression_02', 'progression_03']],
  ['resource', ['flow_type', 'virtual_currency', 'item_type', 'item_id']],
  ['business', ['item_type', 'item_id']],
  ['design', ['event_id_01', 'event_id_02', 'event_id_03', 'event_id_04', 'event_id_05']],
]);

const FIELDS = ['category', 'client_ts', 'user_id', 'user_id_ext', 'event_uuid'];
const DIMENSIONS = ['custom_01', 'custom_02', 'custom_03'];
const ACQUISITION = [
  'install_campaign',
  'install_publisher',
  'install_site',
  'install_ad',
  'install_adgroup',
  'origin',
  'first_build',
];

const envelope = new PropertyCopier({ only: ['country_code', 'subdivision_name', 'city'] });
const acquisition = new PropertyCopier({ prefix: 'user_meta.', only: ACQUISITION });
const dataFields = new PropertyCopier({
  omit: [
    ...FIELDS,
    'v',
    'custom_fields',
    'receipt_info',
    'android_mac_*',
    'android_imei',
    'google_aid_src',
    'oaid',
  ],
});
const customFields = new PropertyCopier({ prefix: 'custom_fields.' });
/** What tells apart a player's events of one category and second, where the export has no `event_uuid`. */
const identity = new PropertyCopier({
  only: [
    'session_id',
    'event_id',
    'amount',
    'value',
    'score',
    'attempt_num',
    'transaction_num',
    'message',
    'ad_placement',
    'ad_action',
  ],
});
const userProperties = new PropertyCopier({ only: [...DIMENSIONS, ...ACQUISITION] });

const BUSINESS: RevenueSetting = {
  event: 'business',
  amountProperty: 'amount',
  currencyProperty: 'currency',
  unit: 'HUNDREDTHS',
};
const HAS_NO_CENTS = new RegExp(ZERO_DECIMAL_CURRENCY);

/** GameAnalytics' Data Export. */
export const gameAnalytics: Vendor = {
  format: 'gameanalytics',
  name: 'GameAnalytics',
  bookkeeping: ['arrival_ts', 'data.category', 'data.user_id', 'data.client_ts', 'user_meta.install_ts'],
  textColumns: [
    ...[...FIELDS, ...DIMENSIONS, 'event_id', 'session_id', 'build'].map((name) => `data.${name}`),
    'user_meta.first_build',
  ],
  forms: [
    {
      columns: ['arrival_ts', 'data.category'],
      marks: ['user_meta', 'game_id', 'data.client_ts', 'data.session_num'],
    },
  ],

  read(row, file) {
    const data = objectIn('data', row.data);
    const category = checkKey('data.category', data.category);
    if (NO_PLAYER.test(category)) return undefined;
    // The SDK leaves out `client_ts` if the device's clock is plainly wrong.
    const at = isBlank(data.client_ts)
      ? file.time('arrival_ts', row.arrival_ts)
      : file.time('data.client_ts', data.client_ts);
    const message = messageFrom(
      idOf('data.user_id_ext', data.user_id_ext),
      idOf('data.user_id', data.user_id),
      at,
    );

    const meta = objectIn('user_meta', row.user_meta);
    const custom = objectIn('data.custom_fields', data.custom_fields);
    const properties = dataFields.copy(data, envelope.copy(row));
    acquisition.copy(meta, properties);
    customFields.copy(custom, properties);
    addIdParts(category, properties);
    const id = idOf('data.event_uuid', data.event_uuid);
    message.event = eventOf(
      message,
      category,
      properties,
      id,
      id ? {} : customFields.copy(custom, identity.copy(data)),
    );
    message.traits = traitsOf(userProperties.copy(data, userProperties.copy(meta)), {
      country: row.country_code,
      platform: data.platform,
      installedAt: file.installTime('user_meta.install_ts', meta.install_ts),
    });

    if (category !== BUSINESS.event) return message;
    if (typeof data.currency === 'string' && HAS_NO_CENTS.test(data.currency))
      file.warn(
        `GameAnalytics' amounts are taken for hundredths, even in ${data.currency}, which has no cents.`,
      );
    message.revenue = BUSINESS;
    return message;
  },
};

function addIdParts(category: string, properties: Properties): void {
  const names = ID_PARTS.get(category);
  if (!names || typeof properties.event_id !== 'string') return;
  properties.event_id.split(':', names.length).forEach((part, index) => {
    properties[names[index]!] = part;
  });
}
