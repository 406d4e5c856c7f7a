import type { LiveEvent, LivePlayer } from '../live/game.js';

/* Writes the simulated live game's events as rows of vendors' exports, and as a plain log of the same events. */

export type RowOf = (event: LiveEvent, player: LivePlayer) => object;

/** Two players in three sign in, an hour after they install. */
function accountOf({ time }: LiveEvent, { id, installedAt }: LivePlayer): string | null {
  return id.charCodeAt(0) % 3 > 0 && time > installedAt + 3_600_000 ? `account-${id}` : null;
}

export const plainRow: RowOf = ({ player, id, time, name, properties }) => ({
  player_id: player,
  event_id: id,
  timestamp: new Date(time).toISOString(),
  event: name,
  ...properties,
});

const amplitudeTime = (time: number): string =>
  `${new Date(time).toISOString().slice(0, -1).replace('T', ' ')}000`;

export const amplitudeRow: RowOf = (event, player) => ({
  $insert_id: event.id,
  amplitude_id: player.installedAt,
  app: 1,
  client_event_time: amplitudeTime(event.time),
  country: player.traits.country,
  device_id: player.id,
  device_model: player.device,
  event_id: 1,
  event_properties:
    event.name === 'purchase' ? { ...event.properties, $revenue: event.properties.price } : event.properties,
  event_time: amplitudeTime(event.time),
  event_type: event.name,
  os_version: player.osVersion,
  platform: player.traits.platform,
  server_upload_time: amplitudeTime(event.time + 500),
  session_id: -1,
  user_creation_time: amplitudeTime(player.installedAt),
  user_id: accountOf(event, player),
  user_properties: { channel: player.traits.channel, level: event.properties.level },
  uuid: event.id,
});

/** BigQuery leaves out the null fields of a parameter when it exports JSON, and writes integers in quotes. */
function parameters(properties: Record<string, string | number | boolean | undefined>): object[] {
  return Object.entries(properties).map(([key, value]) => ({
    key,
    value:
      typeof value === 'number' && !Number.isInteger(value)
        ? { double_value: value }
        : { [typeof value === 'number' ? 'int_value' : 'string_value']: String(value) },
  }));
}

export const firebaseRow: RowOf = (event, player) => ({
  event_date: new Date(event.time).toISOString().slice(0, 10).replaceAll('-', ''),
  event_timestamp: `${event.time}000`,
  event_name: event.name,
  event_params: parameters({ ...event.properties, uuid: event.id }),
  event_bundle_sequence_id: '1',
  user_id: accountOf(event, player) ?? undefined,
  user_pseudo_id: player.id,
  user_properties: parameters({ channel: player.traits.channel, level: event.properties.level }),
  user_first_touch_timestamp: `${player.installedAt}000`,
  device: {
    category: 'mobile',
    mobile_model_name: player.device,
    operating_system_version: player.osVersion,
  },
  geo: { country: player.traits.country },
  app_info: { id: 'com.example.puzzle', version: '1.10' },
  platform: player.traits.platform.toUpperCase(),
  items: [],
});
