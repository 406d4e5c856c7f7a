import { hash } from 'node:crypto';
import type { Json, Properties } from '../../entities/json.js';
import { isObject } from '../files/parse-json.js';
import { checkKey } from '../records.js';
import { aliasPair, eventOf, idOf, looksGenerated, messageFrom, traitsOf } from './message-parts.js';
import { isBlank, objectIn, parseNested } from './nested-values.js';
import { PropertyCopier } from './property-copier.js';
import type { Vendor, VendorFile, VendorMessage } from './vendor.js';

const DEVICE_PREFIX = '$device:';

/** Rows that join two ids, and rows that Mixpanel writes when it sends the player a message. */
const NO_ACTIVITY = new Set([
  ...['$identify', '$create_alias', '$merge'],
  ...['$campaign_delivery', '$campaign_bounced', '$campaign_received', '$message_suppressed'],
]);

const BOOKKEEPING = [
  ...['mp_processing_time_ms', '$mp_api_endpoint', '$mp_api_timestamp_ms'],
  ...['$device_id', '$user_id', '$distinct_id_before_identity'],
];
const FIELDS = [
  ...['time', 'distinct_id', '$insert_id', '$device_id', '$user_id', '$distinct_id_before_identity'],
  ...['$identified_id', '$anon_id', '$anon_distinct_id'],
];
const MARKS = ['$insert_id', '$device_id', 'mp_lib', 'mp_country_code', 'mp_processing_time_ms'];
const OMITTED = [
  ...[...BOOKKEEPING, ...FIELDS, 'token', '$import', '$had_persisted_distinct_id', '$is_reshuffled'],
  ...['$mp_*', 'mp_sent_by_lib_version', '$lib_version'],
];
const inProperties = (names: string[]): string[] => names.map((name) => `properties.${name}`);

const nestedProperties = new PropertyCopier({ omit: OMITTED });
const flatProperties = new PropertyCopier({ omit: [...OMITTED, 'event'] });
const profileProperties = new PropertyCopier({ omit: ['$*'] });

/** Mixpanel's raw export of events, and its export of profiles. */
export const mixpanel: Vendor = {
  format: 'mixpanel',
  name: 'Mixpanel',
  bookkeeping: BOOKKEEPING,
  mayHaveLocalTimes: true,
  textColumns: [
    ...['event', '$distinct_id', '$properties.$last_seen', 'properties.alias'],
    ...[...FIELDS, ...inProperties([...FIELDS, ...BOOKKEEPING])],
  ],
  forms: [
    { columns: ['event', 'properties.distinct_id', 'properties.time'], marks: inProperties(MARKS) },
    // An old export may have none of the marks, but its times are always numbers.
    {
      columns: ['event', 'properties.distinct_id', 'properties.time'],
      marks: ['properties.time'],
      confirms(row) {
        const fields = parseNested(row.properties);
        return isObject(fields) && Number(fields.time) > 0;
      },
    },
    { columns: ['event', 'distinct_id', 'time'], marks: MARKS },
    { columns: ['$distinct_id'], marks: ['$properties'] },
  ],

  read(row, file) {
    if (row.event === undefined && row.$distinct_id !== undefined) return readProfile(row, file);
    const name = checkKey('event', row.event);
    // A table may have the properties as its own columns.
    const isFlat = row.properties === undefined;
    const fields = isFlat ? row : objectIn('properties', row.properties);
    const [account, device] = idsOf(name, fields);
    // Mixpanel takes an empty `distinct_id` for an event that is no one's, such as a day's ad spend.
    if (account === null && device === null && !fields.distinct_id) return undefined;

    const written = file.time(isFlat ? 'time' : 'properties.time', fields.time);
    const message = messageFrom(account, device, unshifted(written, file));
    if (NO_ACTIVITY.has(name)) return message;

    // An export has seconds or milliseconds, as it was asked, so only the seconds identify an event. An `$insert_id` is
    // unique only together with the name and the time.
    const second = Math.floor(written.getTime() / 1000);
    const insertId = idOf('$insert_id', fields.$insert_id);
    const id = insertId && `${insertId}~${hash('sha1', `${name}\n${second}`, 'base64url').slice(0, 8)}`;
    const properties = (isFlat ? flatProperties : nestedProperties).copy(fields);
    message.event = eventOf({ ...message, at: new Date(second * 1000) }, name, properties, id);
    message.event.occurredAt = message.at;
    message.traits = traitsOf({}, { country: fields.mp_country_code, platform: fields.$os });
    return message;
  },
};

function withoutPrefix(column: string, value: Json | undefined): string | null {
  const isPrefixed = typeof value === 'string' && value.startsWith(DEVICE_PREFIX);
  return idOf(column, isPrefixed ? value.slice(DEVICE_PREFIX.length) : value);
}

/** Returns a row's account and device. An id that may be either counts as a device's, so that it can still be merged. */
function idsOf(name: string, fields: Properties): [account: string | null, device: string | null] {
  const id = (column: string): string | null => withoutPrefix(column, fields[column]);
  const isAnonymous = (value: Json | undefined): boolean =>
    typeof value === 'string' && value.startsWith(DEVICE_PREFIX);
  const [distinct, original, user] = [id('distinct_id'), id('$distinct_id_before_identity'), id('$user_id')];
  const device = id('$device_id');

  if (name === '$identify')
    return [id('$identified_id') ?? user ?? distinct, id('$anon_id') ?? id('$anon_distinct_id') ?? device];
  if (name === '$create_alias') return aliasPair(id('alias'), original ?? distinct, device);
  if (name === '$merge' && Array.isArray(fields.$distinct_ids)) {
    const [first, second] = isAnonymous(fields.$distinct_ids[0])
      ? fields.$distinct_ids.toReversed()
      : fields.$distinct_ids;
    return aliasPair(withoutPrefix('$distinct_ids', first), withoutPrefix('$distinct_ids', second), device);
  }
  if (user !== null) return [user, device];

  const sender = device ?? original ?? distinct;
  // Under Original ID Merge, Mixpanel may rewrite `distinct_id` to the id of the player's other device.
  const mayBeDevice =
    original !== null && !isAnonymous(fields.$distinct_id_before_identity) && looksGenerated(distinct);
  return [distinct === sender || isAnonymous(fields.distinct_id) || mayBeDevice ? null : distinct, sender];
}

/** Older projects export the project's wall-clock time as if it were UTC, and nothing in the file shows it. */
function unshifted(written: Date, file: VendorFile): Date {
  if (file.clock) return new Date(file.clock.instantOf(written.getTime()));
  file.warn(
    "Mixpanel's times are taken to be in UTC. If the project was created before 2023, name its zone with --file-timezone.",
  );
  return written;
}

function readProfile(row: Properties, file: VendorFile): VendorMessage {
  const profile = objectIn('$properties', row.$properties);
  // A profile without a time gives way to any value that has one.
  const at = isBlank(profile.$last_seen)
    ? new Date(0)
    : file.time('$properties.$last_seen', profile.$last_seen);
  const message = messageFrom(null, withoutPrefix('$distinct_id', row.$distinct_id), at);
  message.traits = traitsOf(profileProperties.copy(profile), {
    country: profile.$country_code,
    platform: profile.$os,
  });
  return message;
}
