import type { RevenueSetting } from '../../entities/game.js';
import type { Properties } from '../../entities/json.js';
import { checkKey } from '../records.js';
import { eventOf, idOf, messageFrom, traitsOf } from './message-parts.js';
import { objectIn } from './nested-values.js';
import { PropertyCopier } from './property-copier.js';
import type { Vendor } from './vendor.js';

/** Rows that say nothing of their player, and rows that change the player's properties without their playing. */
const NO_PLAYER = new Set(['$groupidentify']);
const NO_ACTIVITY = new Set(['$identify', '[Experiment] Assignment']);

/** Amplitude adds one of these beside a purchase, with the same amount. */
const REVENUE_COPIES = new Set(['verified_revenue', 'unverified_revenue']);

const BOOKKEEPING = [
  ...['amplitude_id', 'amplitude_event_type', 'amplitude_attribution_ids', '$schema', '$insert_key'],
  ...[
    'client_event_time',
    'client_upload_time',
    'server_received_time',
    'server_upload_time',
    'processed_time',
  ],
  'user_creation_time',
];
const TEXT_COLUMNS = ['event_type', 'event_time', 'user_id', 'device_id', '$insert_id', 'uuid'];

const otherColumns = new PropertyCopier({
  omit: [
    ...[...BOOKKEEPING, ...TEXT_COLUMNS, 'event_properties', 'user_properties'],
    ...['app', 'event_id', 'data', 'data_type', 'plan', 'partner_id', 'source_id', 'sample_rate'],
    ...['is_attribution_event', 'global_user_properties', 'group_properties', 'location_lat', 'location_lng'],
  ],
});
const eventProperties = new PropertyCopier({
  prefixIfTaken: 'event_properties.',
  omit: ['$receipt', '$receiptSig'],
});
const ownUserProperties = new PropertyCopier({});
const userProperties = new PropertyCopier({ prefix: 'user_properties.' });

/** Amplitude's Export API, and its exports to S3 and warehouses. */
export const amplitude: Vendor = {
  format: 'amplitude',
  name: 'Amplitude',
  bookkeeping: BOOKKEEPING,
  textColumns: TEXT_COLUMNS,
  forms: [
    { columns: ['event_type', 'event_time'], marks: ['amplitude_id', 'server_upload_time', '$insert_id'] },
  ],

  read(row, file) {
    const name = checkKey('event_type', row.event_type);
    if (NO_PLAYER.has(name)) return undefined;
    const at = file.time('event_time', row.event_time);
    const message = messageFrom(idOf('user_id', row.user_id), idOf('device_id', row.device_id), at);
    const user = ownUserProperties.copy(objectIn('user_properties', row.user_properties));
    if (NO_ACTIVITY.has(name) || row.is_attribution_event === true) {
      message.traits = traitsOf(user, {});
      return message;
    }

    const properties = userProperties.copy(user, otherColumns.copy(row));
    // Amplitude writes -1 for an event outside any session.
    if (Number(properties.session_id) === -1) delete properties.session_id;
    eventProperties.copy(objectIn('event_properties', row.event_properties), properties);
    const id = idOf('$insert_id', row.$insert_id) ?? idOf('uuid', row.uuid);
    message.event = eventOf(message, exposureName(name, properties), properties, id);
    message.traits = traitsOf(user, {
      country: row.country,
      platform: row.platform,
      installedAt: file.installTime('user_creation_time', row.user_creation_time),
    });

    fillRevenue(properties);
    if (properties.$revenue === undefined || REVENUE_COPIES.has(name)) return message;
    if (properties.$currency === undefined)
      file.warn("Amplitude's purchases without a $currency are taken to be in US dollars.");
    message.revenue = revenueSetting(name);
    return message;
  },
};

/** Amplitude renames an `$exposure` and its properties as it stores them. This restores the names that its SDKs send. */
function exposureName(name: string, properties: Properties): string {
  const { '[Experiment] Flag Key': flag, '[Experiment] Variant': variant } = properties;
  if (name !== '[Experiment] Exposure' || flag === undefined || variant === undefined) return name;
  Object.assign(properties, { flag_key: flag, variant });
  return '$exposure';
}

function fillRevenue(properties: Properties): void {
  const { $revenue, $price, $quantity = 1 } = properties;
  if ($revenue !== undefined || $price === undefined || $price === '') return;
  // Fifteen digits round off the binary error of the product: 3 times 0.1 is 0.3.
  const revenue = Number((Number($price) * Number($quantity)).toPrecision(15));
  if (Number.isFinite(revenue)) properties.$revenue = revenue;
}

function revenueSetting(event: string): RevenueSetting {
  return {
    event,
    amountProperty: '$revenue',
    currencyProperty: '$currency',
    defaultCurrency: 'USD',
    unit: 'MAJOR',
  };
}
