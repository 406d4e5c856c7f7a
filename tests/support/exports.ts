import { jsonLines } from './files.js';

let rows = 0;

/** A row of an Amplitude export. `who` is `device`, or `device/account`. */
export function amplitudeRow(who, time, event = 'play', more = {}) {
  const [device, account = null] = who.split('/');
  return {
    $insert_id: `insert-${++rows}`,
    uuid: `uuid-${rows}`,
    amplitude_id: 1,
    device_id: device,
    user_id: account,
    event_time: `${time}:00.000000`,
    server_upload_time: `${time}:01.000000`,
    event_type: event,
    event_properties: {},
    user_properties: {},
    ...more,
  };
}

/** Imports rows as a file of JSON Lines. */
export const loadRows = (database, exported, options = {}) =>
  database.load('events', jsonLines(...exported), { name: 'export.jsonl', ...options });

/** Leaves a game as the first release would have, which kept no record of its imports. */
export async function forgetImports(database, slug) {
  const ofGame = 'game_id = (SELECT id FROM games WHERE slug = $1)';
  await database.rows(`UPDATE events SET import_id = NULL WHERE ${ofGame}`, slug);
  await database.rows(`UPDATE players SET import_ids = NULL WHERE ${ofGame}`, slug);
  await database.rows(`DELETE FROM imports WHERE ${ofGame}`, slug);
}
