import sql, { empty, join, raw } from 'sql-template-tag';
import type { Schema, Table } from '../reads/backend.js';
import type { Served } from './backlog.js';
import { DUCKDB, WIDE_DECIMAL } from './dialect.js';
import { CopyDeclined } from './duckdb.js';
import type { Layout } from './layout.js';
import { shreddedProperty } from './shredded-values.js';
import type { CopiedTable } from './tables.js';

/**
 * With up to this many event names, each is read by its own subquery. Tests of each row's name are then decided as the
 * SQL is compiled, which halves a scan's time.
 */
const MAX_SEPARATE_EVENTS = 8;

/** Returns the `Schema` of a game's columnar copy (DuckDB), given its tables' property layouts and the models that it holds. */
export function copySchema(layoutOf: (table: CopiedTable['name']) => Layout, served: Served): Schema {
  const table = (
    name: CopiedTable['name'],
    alias: string,
    groups: readonly string[] | null = null,
  ): Table => ({
    from: raw(`${name} ${alias}`),
    property: (spellings) => shreddedProperty(layoutOf(name), alias, groups, spellings),
  });

  return {
    ...DUCKDB,
    activity(events) {
      const all = table('events', 'e', events);
      if (!events?.length || events.length > MAX_SEPARATE_EVENTS) return [all];
      return [...new Set(events)].map((event) => ({
        ...all,
        event,
        from: sql`(SELECT * FROM events WHERE name = ${event}::text) e`,
      }));
    },
    players: () => table('players', 'p'),
    clans: () => table('clans', 'c'),
    exposedSegment: (segmentation) => table('exposures', 'x').property([segmentation]).text,

    eachProperty(name, wanted) {
      const layout = layoutOf(name);
      if (!wanted && layout.fullGroups.size > 0)
        throw new CopyDeclined(`The ${name} have too many properties.`);
      const names = wanted ?? layout.properties();
      // A statement needs at least one table to select from.
      return (names.length > 0 ? names : ['']).map((property) => ({
        join: empty,
        name: sql`${property}::text`,
        value: table(name, name.charAt(0)).property([property]),
      }));
    },

    precomputed: (column) => column,
    playerText: (playerId) => sql`(SELECT known.id FROM player_ids known WHERE known.code = ${playerId})`,
    isAmongPlayers: (playerId, ids) =>
      sql`${playerId} IN (SELECT code FROM player_ids WHERE ${DUCKDB.isIn(sql`id`, ids)})`,

    requireModels(modelIds, scoreSetIds) {
      const hasLabels = modelIds.every((id) => served.champions.some(([held]) => held === id));
      if (!hasLabels || !scoreSetIds.every((id) => served.scoreSets.includes(id)))
        throw new CopyDeclined('Another version of a model is served now.');
    },

    epochMs: (instant) => sql`epoch_ms(${instant})::double`,
    hash: (values) => sql`(hash(${join(values.map((value) => value.sql))}) >> 11)::double`,
    firstBy: (value, order) => sql`first(${value} ORDER BY ${order})`,
    countBetween: (days, first, last) =>
      sql`len(list_filter(${days}, lambda listed: listed BETWEEN ${first} AND ${last}))`,
    widen: (number) => sql`${number}::${WIDE_DECIMAL}`,

    meanOrder(sum, count) {
      // Sorts by the integer quotient and then the remainder. All sums of a column have the same scale, so dropping the
      // decimal point leaves whole numbers of the same unit.
      const units = sql`replace(${sum}::text, '.', '')::HUGEINT`;
      return [sql`${units} // ${count}`, sql`(${units} % ${count})::double / ${count}`];
    },
  };
}
