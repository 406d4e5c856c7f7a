import { defineFeature } from '../../src/jobs/models/feature-names.js';
import { publishSegmentation } from '../../src/jobs/segments/publish.js';

/** Publishes a champion with a centroid at each of some points, without training. */
export function publishCentroids(db, game, { name, features, firstDays = null, centroids }) {
  const columns = features.map(() => ({ fill: 0, centre: 0, scale: 1 }));
  const model = {
    ...{ gameId: game.id, kind: 'SEGMENTATION', name, parameters: {}, chosenParameters: {}, metrics: {} },
    ...{
      featureSetId: null,
      weights: null,
      details: {},
      warnings: [],
      dataFrom: null,
      dataTo: null,
      jobId: null,
    },
    features: features.map((feature) => defineFeature(feature, firstDays)),
    fitted: { preparation: { scaler: 'NONE', logTransform: false, columns }, centroids },
  };
  const segments = centroids.map((_, cluster) => ({ name: `Cluster ${cluster}`, isRenamed: false }));
  return db.transaction((transaction) =>
    publishSegmentation(transaction, game, { model, segments, promote: true, onProgress: () => undefined }),
  );
}

/** Sums a summary's ten-byte entries by their first `keyBytes`. The rest of an entry is integers. */
function unpack(bytes, keyBytes) {
  const sums = {};
  for (let at = 0; at < bytes.length; at += 10)
    for (let field = keyBytes; field < 10; field += 4) {
      const key = `${bytes.toString('hex', at, at + keyBytes)} ${field}`;
      sums[key] = (sums[key] ?? 0) + bytes.readInt32BE(at + field);
    }
  return Object.fromEntries(Object.entries(sums).filter(([, sum]) => sum !== 0));
}

/** All that refreshes and roll-ups have derived for a game, whichever of a summary's days are open. */
export async function derived(database, { id }) {
  const of = (columns, table, order) =>
    database.rows(`SELECT ${columns} FROM ${table} WHERE game_id = $1 ORDER BY ${order}`, id);
  const players = await of(
    `player_id, ordinal, start_day, start_is_uncertain, first_log_was_full, preferred_mode, active_days, payments,
     coalesce(play_totals, '[]') AS play_totals, activity || open_activity AS activity, sessions || open_sessions AS sessions,
     (coalesce(session_ranges, '{}') + coalesce(open_session_ranges, '{}'))::text AS session_ranges`,
    'player_summaries',
    '1',
  );
  const properties = await of('*', 'event_properties', 'day, name, property');
  return {
    players: players.map((row) => ({
      ...row,
      activity: unpack(row.activity, 6),
      sessions: unpack(row.sessions, 2),
    })),
    sizes: await of('*', 'cohort_sizes', '2'),
    counts: await of('*', 'retention_counts', '2, 3'),
    game: await of('ordinals, last_active_day', 'game_summaries', '1'),
    labels: await of('model_id, player_id, cluster, features', 'segment_labels', '1, 2'),
    segments: await of('model_id, cluster, size', 'segments JOIN models ON id = model_id', '1, 2'),
    rollups: await of('*', 'event_rollups', 'day, name, property, value'),
    // The commonest of many values are approximate.
    properties: properties.map((row) => ({
      ...row,
      top_values: row.is_split && row.top_values.map((pair) => JSON.stringify(pair)).sort(),
    })),
  };
}
