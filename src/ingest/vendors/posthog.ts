import type { Json, Properties } from '../../entities/json.js';
import { defineProperty } from '../importers/flat-records.js';
import { checkKey } from '../records.js';
import { aliasPair, eventOf, idOf, messageFrom, traitsOf } from './message-parts.js';
import { objectIn } from './nested-values.js';
import { PropertyCopier } from './property-copier.js';
import type { Vendor, VendorFile, VendorMessage } from './vendor.js';

/** Rows about a group or about PostHog itself, and rows that only link ids or change a person's properties. */
const NO_PLAYER = new Set(['$groupidentify', '$$client_ingestion_warning', '$$heatmap', '$snapshot']);
const ALIASES = new Set(['$create_alias', '$merge_dangerously']);
const NO_ACTIVITY = new Set([...ALIASES, '$identify', '$set', '$delete_person_property']);
const FLAG_EVENT = '$feature_flag_called';

const ID_PROPERTIES = ['distinct_id', '$anon_distinct_id', '$device_id', '$user_id', '$insert_id'];
/** Properties that only PostHog's SDKs send. */
const SDK_PROPERTIES = ['$lib', '$is_identified', '$anon_distinct_id', '$set'];

const eventProperties = new PropertyCopier({
  omit: [
    ...[
      ...ID_PROPERTIES,
      'token',
      '$set',
      '$set_once',
      '$unset',
      '$is_identified',
      '$process_person_profile',
    ],
    ...[
      '$time',
      '$sent_at',
      '$lib_*',
      '$sdk_*',
      '$plugins_*',
      '$transformations_*',
      '$configured_*',
      '$window_id',
    ],
    ...['$active_feature_flags', '$feature_flag_*', '$session_recording_*', '$replay_*', '$recording_status'],
    ...[
      '$elements*',
      '$initial_*',
      '$raw_user_agent',
      '$geoip_latitude',
      '$geoip_longitude',
      '$geoip_postal_code',
    ],
    ...['$geoip_accuracy_radius', '$geoip_subdivision_2*', '$geoip_continent*', '$geoip_city_confidence'],
  ],
});
// PostHog's own properties of a person begin with `$`.
const ownPersonProperties = new PropertyCopier({ omit: ['$*'] });
const personProperties = new PropertyCopier({ prefix: 'person_properties.', omit: ['$*'] });

/** PostHog's batch exports of events and of persons. */
export const postHog: Vendor = {
  format: 'posthog',
  name: 'PostHog',
  bookkeeping: ['elements_chain', '_inserted_at', '$device_id', '$anon_distinct_id', '$is_identified'],
  textColumns: [
    ...['uuid', 'event', 'distinct_id', 'person_id', 'timestamp', 'created_at', 'properties.alias'],
    ...ID_PROPERTIES.map((name) => `properties.${name}`),
  ],
  forms: [
    {
      columns: ['distinct_id', 'event', 'timestamp'],
      marks: ['elements_chain', 'person_properties', ...SDK_PROPERTIES.map((name) => `properties.${name}`)],
    },
    {
      columns: ['distinct_id', 'person_id', 'created_at'],
      marks: ['person_version', 'person_distinct_id_version'],
    },
  ],

  read(row, file) {
    const fields = objectIn('properties', row.properties);
    if (row.event === undefined && row.person_id !== undefined) return readPerson(row, fields, file);
    const name = checkKey('event', row.event);
    if (NO_PLAYER.has(name)) return undefined;
    const message = messageFrom(...idsOf(name, row, fields), file.time('timestamp', row.timestamp));
    const id = idOf('$insert_id', fields.$insert_id) ?? idOf('uuid', row.uuid);
    if (name === FLAG_EVENT) return withExposure(message, fields, id);

    const person = objectIn('person_properties', row.person_properties);
    const user = userProperties(row, fields, person);
    if (NO_ACTIVITY.has(name)) {
      message.traits = traitsOf(user, {});
      return message;
    }
    message.event = eventOf(message, name, personProperties.copy(person, eventProperties.copy(fields)), id);
    message.traits = traitsOf(user, {
      country: fields.$geoip_country_code,
      platform: fields.$os_name ?? fields.$os,
      installedAt: name === 'Application Installed' ? message.at : null,
    });
    return message;
  },
};

/** Returns a row's account and device. An id that may be either counts as a device's, so that it can still be merged. */
function idsOf(
  name: string,
  row: Properties,
  fields: Properties,
): [account: string | null, device: string | null] {
  const distinct = idOf('distinct_id', row.distinct_id);
  if (name === '$identify') return [distinct, idOf('$anon_distinct_id', fields.$anon_distinct_id)];
  if (!ALIASES.has(name)) return fields.$is_identified === true ? [distinct, null] : [null, distinct];
  const alias = idOf('alias', fields.alias);
  if (fields.$is_identified === true) return [distinct, alias];
  return aliasPair(
    distinct,
    alias,
    fields.$is_identified === false ? distinct : idOf('$device_id', fields.$device_id),
  );
}

/** Returns the person's properties after a row. `$set_once` gives way to a value that the person already has. */
function userProperties(row: Properties, fields: Properties, person: Properties): Properties {
  const user = ownPersonProperties.copy(objectIn('$set_once', fields.$set_once ?? row.set_once));
  ownPersonProperties.copy(person, user);
  ownPersonProperties.copy(objectIn('$set', fields.$set ?? row.set), user);
  if (Array.isArray(fields.$unset))
    for (const name of fields.$unset) if (typeof name === 'string') defineProperty(user, name, null);
  return user;
}

/** PostHog's experiments count a flag with named variants as an exposure. A flag that is only on or off is no event. */
function withExposure(message: VendorMessage, fields: Properties, id: string | null): VendorMessage {
  const { $feature_flag: experiment, $feature_flag_response: variant } = fields;
  if (experiment && isVariant(variant))
    message.event = eventOf(message, '$exposure', { experiment, variant }, id);
  return message;
}

function isVariant(response: Json | undefined): response is string {
  // A table has a flag's `true` and `false` as text, if other flags have variants.
  return typeof response === 'string' && !/^(?:true|false|)$/i.test(response);
}

function readPerson(row: Properties, person: Properties, file: VendorFile): VendorMessage | undefined {
  if (row.is_deleted === true) return undefined;
  const at = row._inserted_at
    ? file.time('_inserted_at', row._inserted_at)
    : file.time('created_at', row.created_at);
  const message = messageFrom(null, idOf('distinct_id', row.distinct_id), at);
  message.traits = traitsOf(ownPersonProperties.copy(person), {
    country: person.$geoip_country_code,
    platform: person.$os_name ?? person.$os,
    installedAt: file.installTime('created_at', row.created_at),
  });
  return message;
}
