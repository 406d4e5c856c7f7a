import sql, { empty, join, raw } from 'sql-template-tag';
import type { Schema, Table } from '../reads/backend.js';
import type { Served } from './backlog.js';
import { DUCKDB, WIDE } from './dialect.js';
import { CopyDeclined } from './duckdb.js';
import type { Layout } from './layout.js';
import { shreddedProperty } from './shredded-values.js';
import type { CopiedTable } from './tables.js';

/** Up to this many events are each read apart. Tests of a row's name then fall away, which halves a scan's time. */
const FEW_EVENTS = 8;

/** The tables of a game's copy, which has these layouts and models. */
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
      if (!events?.length || events.length > FEW_EVENTS) return [all];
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
    hash: (values) => sql`(hash(${join(values.map(DUCKDB.toText))}) >> 11)::double`,
    countBetween: (days, first, last) =>
      sql`len(list_filter(${days}, lambda listed: listed BETWEEN ${first} AND ${last}))`,
    widen: (number) => sql`${number}::${WIDE}`,

    meanOrder(sum, count) {
      // Every sum of a column has the same scale, so its digits are a whole number of one unit.
      const units = sql`replace(${sum}::text, '.', '')::HUGEINT`;
      return [sql`${units} // ${count}`, sql`(${units} % ${count})::double / ${count}`];
    },
  };
}
