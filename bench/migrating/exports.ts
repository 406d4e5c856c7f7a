import type { LiveEvent, LivePlayer } from '../live/game.js';

/* Writes the simulated live game's events as rows of vendors' exports, and as plain logs with the same properties. */

export type RowOf = (event: LiveEvent, player: LivePlayer) => object;

export interface SimulatedVendor {
  name: string;
  /** Whether the export is a zip with a gzip file for each hour, or else one file of JSON Lines. */
  isZipped: boolean;
  exportRow: RowOf;
  plainRow: RowOf;
}

type Values = Record<string, string | number | boolean | undefined>;

/** Two players in three sign in, an hour after they install. */
function accountOf({ time }: LiveEvent, { id, installedAt }: LivePlayer): string | null {
  return id.charCodeAt(0) % 3 > 0 && time > installedAt + 3_600_000 ? `account-${id}` : null;
}

function userProperties({ properties }: LiveEvent, { traits }: LivePlayer): Values {
  return { channel: traits.channel, level: properties.level };
}

/** Makes the rows of a plain log, with the columns that `context` gives each row of a vendor's export. */
function plainRowWith(context: (player: LivePlayer) => object): RowOf {
  return (event, player) => ({
    player_id: player.id,
    event_id: event.id,
    timestamp: new Date(event.time).toISOString(),
    event: event.name,
    ...context(player),
    user_properties: userProperties(event, player),
    properties: event.properties,
  });
}

const amplitudeTime = (time: number): string =>
  `${new Date(time).toISOString().slice(0, -1).replace('T', ' ')}000`;

const amplitudeContext = ({ traits, device, osVersion }: LivePlayer): object => ({
  country: traits.country,
  device_model: device,
  os_version: osVersion,
  platform: traits.platform,
});

const amplitude: SimulatedVendor = {
  name: 'Amplitude',
  isZipped: true,
  plainRow: plainRowWith(amplitudeContext),
  exportRow: (event, player) => ({
    $insert_id: event.id,
    amplitude_id: player.installedAt,
    app: 1,
    client_event_time: amplitudeTime(event.time),
    device_id: player.id,
    event_id: 1,
    event_properties:
      event.name === 'purchase'
        ? { ...event.properties, $revenue: event.properties.price }
        : event.properties,
    event_time: amplitudeTime(event.time),
    event_type: event.name,
    server_upload_time: amplitudeTime(event.time + 500),
    session_id: -1,
    user_creation_time: amplitudeTime(player.installedAt),
    user_id: accountOf(event, player),
    user_properties: userProperties(event, player),
    uuid: event.id,
    ...amplitudeContext(player),
  }),
};

/** BigQuery leaves out the null fields of a parameter when it exports JSON, and writes integers in quotes. */
function parameterList(parameters: Values): object[] {
  return Object.entries(parameters).map(([key, value]) => ({
    key,
    value:
      typeof value === 'number' && !Number.isInteger(value)
        ? { double_value: value }
        : { [typeof value === 'number' ? 'int_value' : 'string_value']: String(value) },
  }));
}

const firebaseContext = ({ traits, device, osVersion }: LivePlayer): object => ({
  device: { category: 'mobile', mobile_model_name: device, operating_system_version: osVersion },
  geo: { country: traits.country },
  app_info: { id: 'com.example.puzzle', version: '1.10' },
  platform: traits.platform.toUpperCase(),
});

const firebase: SimulatedVendor = {
  name: 'Firebase',
  isZipped: false,
  plainRow: plainRowWith(firebaseContext),
  exportRow: (event, player) => ({
    event_date: new Date(event.time).toISOString().slice(0, 10).replaceAll('-', ''),
    event_timestamp: `${event.time}000`,
    event_name: event.name,
    event_params: parameterList(event.properties),
    event_bundle_sequence_id: '1',
    user_id: accountOf(event, player) ?? undefined,
    user_pseudo_id: player.id,
    user_properties: parameterList(userProperties(event, player)),
    user_first_touch_timestamp: `${player.installedAt}000`,
    ...firebaseContext(player),
    items: [],
  }),
};

export const SIMULATED_VENDORS = [amplitude, firebase];
