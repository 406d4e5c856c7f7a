import type { RevenueSetting } from '../../entities/game.js';
import type { Json, Properties } from '../../entities/json.js';
import { InputError } from '../../errors.js';
import { isObject } from '../files/parse-json.js';
import { parametersIn } from '../importers/json-records.js';
import { checkKey, quoted, RecordError } from '../records.js';
import { eventOf, idOf, messageFrom, traitsOf } from './message-parts.js';
import { objectIn, parseNested } from './nested-values.js';
import { PropertyCopier } from './property-copier.js';
import type { Vendor, VendorFile } from './vendor.js';

/** Events that the system logs while the game is closed. */
const NO_ACTIVITY = new Set([
  ...['app_remove', 'app_clear_data', 'os_update'],
  ...['notification_send', 'notification_receive', 'notification_dismiss'],
]);

const BOOKKEEPING = [
  ...['user_pseudo_id', 'user_first_touch_timestamp', 'event_bundle_sequence_id'],
  ...['event_previous_timestamp', 'event_server_timestamp_offset'],
];
const TEXT_COLUMNS = ['event_name', 'event_timestamp', 'event_date', 'user_id'];

/** The records that describe the device and its whereabouts, each with the fields that are kept. */
const CONTEXT = Object.entries({
  device: [
    'category',
    'mobile_brand_name',
    'mobile_model_name',
    'operating_system',
    'operating_system_version',
    'language',
  ],
  geo: ['country', 'region', 'city'],
  app_info: ['id', 'version', 'install_source'],
  traffic_source: ['name', 'medium', 'source'],
  ecommerce: [
    'transaction_id',
    'purchase_revenue',
    'purchase_revenue_in_usd',
    'refund_value',
    'refund_value_in_usd',
  ],
}).map(([column, only]) => ({ column, copier: new PropertyCopier({ prefix: `${column}.`, only }) }));

const otherColumns = new PropertyCopier({
  omit: [
    ...[...BOOKKEEPING, ...TEXT_COLUMNS, ...CONTEXT.map(({ column }) => column)],
    ...[
      'event_params',
      'user_properties',
      'items',
      'user_ltv',
      'privacy_info',
      'event_dimensions',
      'publisher',
    ],
    ...['stream_id', 'is_active_user', 'batch_*', 'event_original_occurrence_timestamp'],
    ...['collected_traffic_source', 'session_traffic_source_last_click'],
  ],
});
const ownParameters = new PropertyCopier({
  omit: [
    ...['firebase_event_origin', 'firebase_conversion', 'firebase_screen_id', 'firebase_previous_id'],
    ...['engaged_session_event', 'batch_page_id', 'batch_ordering_id'],
  ],
});
const parameters = new PropertyCopier({ prefixIfTaken: 'event_params.' });
const ownUserProperties = new PropertyCopier({
  omit: ['_*', 'ga_session_*', 'first_open_*', 'user_id', 'last_gclid', 'last_advertising_id_reset'],
});
const userProperties = new PropertyCopier({ prefix: 'user_properties.' });

const PURCHASE: RevenueSetting = {
  event: 'purchase',
  amountProperty: 'value',
  currencyProperty: 'currency',
  unit: 'MAJOR',
};
const STORE_PURCHASE: RevenueSetting = { ...PURCHASE, event: 'in_app_purchase', unit: 'MILLIONTHS' };
const LOGGED_STORE_PURCHASE: RevenueSetting = { ...STORE_PURCHASE, unit: 'MAJOR' };

/** A dollar is more than this many millionths of any currency, and fewer whole units of those that stores charge in. */
const MIN_MILLIONTHS_PER_DOLLAR = 100_000;

/** Google Analytics for Firebase, as it exports to BigQuery. */
export const firebase: Vendor = {
  format: 'firebase',
  name: 'Firebase',
  bookkeeping: BOOKKEEPING,
  textColumns: TEXT_COLUMNS,
  forms: [
    {
      columns: ['event_name', 'event_timestamp', 'user_pseudo_id'],
      marks: ['event_params', 'user_properties', 'user_first_touch_timestamp', 'event_bundle_sequence_id'],
    },
  ],

  read(row, file) {
    refuseUnnested(row);
    const [account, device] = [idOf('user_id', row.user_id), idOf('user_pseudo_id', row.user_pseudo_id)];
    // The events of a player who refused consent are exported without ids.
    if (!account && !device && objectIn('privacy_info', row.privacy_info).analytics_storage === 'No')
      return undefined;
    const name = checkKey('event_name', row.event_name);
    const message = messageFrom(account, device, file.time('event_timestamp', row.event_timestamp));
    if (NO_ACTIVITY.has(name)) return message;

    const own = ownParameters.copy(listIn('event_params', row.event_params));
    const user = ownUserProperties.copy(listIn('user_properties', row.user_properties));
    const properties = otherColumns.copy(row);
    for (const { column, copier } of CONTEXT) copier.copy(objectIn(column, row[column]), properties);
    if (Array.isArray(row.items) && row.items.length > 0) properties.items = row.items;
    userProperties.copy(user, properties);
    parameters.copy(own, properties);

    // Only their microseconds tell apart equal events of one millisecond. No parameter's name has a dot.
    own['event_timestamp.micros'] = microsecondsOf(row.event_timestamp);
    message.event = eventOf(message, name, properties, null, own);
    message.traits = traitsOf(user, {
      country: properties['geo.country'],
      platform: row.platform,
      installedAt: file.installTime('user_first_touch_timestamp', row.user_first_touch_timestamp),
    });
    if (own.value !== undefined) message.revenue = revenueOf(name, properties, file);
    return message;
  },
};

/** Refuses a table that has a row for each parameter. Nothing shows where one of its events ends and an equal one begins. */
function refuseUnnested(row: Properties): void {
  const isParameter = (each: Json | undefined): boolean =>
    isObject(each) && 'key' in each && isObject(each.value);
  if (isParameter(row) || isParameter(row.event_params) || isParameter(row.user_properties)) {
    throw new InputError(
      "The file has a row for each of an event's parameters, so its events can't be told apart. " +
        'Export the BigQuery table whole, as JSON or Parquet.',
    );
  }
}

/** Returns the last three of a timestamp's 16 digits, however a spreadsheet has grouped them. */
function microsecondsOf(timestamp: Json | undefined): number {
  return Number(JSON.stringify(timestamp).replace(/\D/g, '').slice(13, 16));
}

/** Returns the values in `event_params` or `user_properties` by their keys. */
function listIn(column: string, given: Json | undefined): Properties {
  const parsed = parseNested(given);
  // In a CSV file, BigQuery's console wraps the list in an object, under the column's name.
  const list = isObject(parsed) && Array.isArray(parsed[column]) ? parsed[column] : parsed;
  const values = Array.isArray(list) ? parametersIn(list) : objectIn(column, list);
  if (!values) throw new RecordError(`The ${column} are not a list of keys and values: ${quoted(given)}.`);
  return values;
}

/** The SDK's own `in_app_purchase` is in millionths. One that the game logged itself is in whole units. */
function revenueOf(name: string, properties: Properties, file: VendorFile): RevenueSetting | undefined {
  if (name === PURCHASE.event) return PURCHASE;
  if (name !== STORE_PURCHASE.event) return undefined;
  const value = Math.abs(Number(properties.value));
  const dollars = Math.abs(Number(properties.event_value_in_usd));
  // Free trials have no value, and so show no unit.
  if (!value) return undefined;
  if (value / (dollars || 1) >= (dollars ? MIN_MILLIONTHS_PER_DOLLAR : MIN_MILLIONTHS_PER_DOLLAR / 10))
    return STORE_PURCHASE;
  file.warn(
    'Some in_app_purchase values are too small to be millionths, and are taken for whole units. ' +
      "A game's revenue setting has one unit, so check it if other purchases are in millionths.",
  );
  return LOGGED_STORE_PURCHASE;
}
