import sql, { raw, type Sql } from 'sql-template-tag';
import type { ResolvedFeatures } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import { clanFields } from '../clans/fields.js';
import { every } from '../dialect.js';
import type { BuiltInField } from '../fields.js';
import { featureColumns } from '../models/feature-query.js';
import { playerFields } from '../player-fields.js';
import { playerKey } from '../player-sets/breakdown.js';
import { isInSet } from '../player-sets/player-set.js';
import { PlayerTable } from '../player-sets/player-table.js';
import type { Schema } from './backend.js';
import { compileFilter, ownColumn, type Rows } from './columns.js';
import type { PropertySelection, SubjectSelection } from './selection.js';

/** The rows of players or clans. `key` is the player's id or the clan's tag. */
type SubjectRows = Rows & { key: Sql };

/** Compiles a selection of players (aliased as `p`) or clans (as `c`). */
export function subjectRows(schema: Schema, game: Game, selection: SubjectSelection): SubjectRows {
  const { sample = 1, afterKey } = selection;
  const rows = selection.rows === 'players' ? playerRows(schema, game, selection) : clanRows(schema, game);
  const { key } = rows;
  const tests = [rows.where];
  if (afterKey !== undefined) tests.push(sql`${key} > ${afterKey}::text`);
  if (sample > 1)
    tests.push(
      sql`${schema.precomputed(sql`key_hash`, sql`hashtext(${key})`)} % ${Math.ceil(sample)}::integer = 0`,
    );
  return { ...rows, where: every(tests), own: { ...rows.own, key: ownColumn(schema, key, 'text') } };
}

function playerRows(schema: Schema, game: Game, selection: SubjectSelection): SubjectRows {
  const { players, playerIds, breakdown, lookups, features } = selection;
  const table = new PlayerTable(schema, game, playerIds);
  const series = breakdown ? playerKey(table, breakdown) : ({ sql: sql`NULL::text`, type: 'text' } as const);
  const fields = playerFields(table, lookups);
  return {
    schema,
    from: () => table.from(),
    where: every([table.where, ...(players ? [isInSet(table, players)] : [])]),
    fields: features
      ? { ...fields, builtIn: { ...fields.builtIn, ...featureFields(table, features, playerIds) } }
      : fields,
    own: {
      series: ownColumn(schema, series.sql, series.type),
      ordinal: ownColumn(schema, sql`ordinal`, 'integer'),
    },
    key: schema.playerText(sql`p.player_id`),
  };
}

/** Joins features to a table of players, and returns them as fields by name. */
function featureFields(
  table: PlayerTable,
  features: ResolvedFeatures,
  playerIds?: readonly string[],
): Record<string, BuiltInField> {
  const joined = table.join(featureColumns(table.game, features, { playerIds }));
  return Object.fromEntries(
    features.definitions.map(({ name, kind }, index): [string, BuiltInField] => {
      const value = sql`${joined}.${raw(`f${index}`)}`;
      return [
        name,
        kind === 'FLAG' ? { sql: sql`(${value} = 1)`, type: 'boolean' } : { sql: value, type: 'double' },
      ];
    }),
  );
}

function clanRows(schema: Schema, game: Game): SubjectRows {
  return {
    schema,
    from: () => schema.clans().from,
    where: sql`c.game_id = ${game.id}`,
    fields: clanFields(schema),
    own: {},
    key: sql`c.tag`,
  };
}

/** Compiles a selection with a row for each property of each selected player or clan. */
export function propertyRows(schema: Schema, game: Game, { of, names }: PropertySelection): Rows[] {
  const subjects = subjectRows(schema, game, of);
  const where = sql`${subjects.where} AND ${compileFilter(subjects, of)}`;
  return schema.eachProperty(of.rows, names).map(({ join, name, value }) => ({
    ...subjects,
    from: () => sql`${subjects.from()} ${join}`,
    where,
    own: { name: ownColumn(schema, name, 'text'), value: () => value },
  }));
}
