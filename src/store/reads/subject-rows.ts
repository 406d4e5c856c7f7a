import sql, { type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import { clanFields } from '../clans/fields.js';
import { every } from '../dialect.js';
import { playerFields } from '../player-fields.js';
import { isInSet } from '../player-filter.js';
import type { Schema } from './backend.js';
import { compileFilter, ownColumn, type Rows } from './columns.js';
import type { PropertySelection, SubjectSelection } from './selection.js';

/** Compiles a selection of players (aliased as `p`) or clans (as `c`). `key` is the player's id or the clan's tag. */
export function subjectRows(schema: Schema, game: Game, selection: SubjectSelection): Rows & { key: Sql } {
  const { rows, players, sample = 1 } = selection;
  const [table, alias, key, fields] =
    rows === 'players'
      ? [schema.players(), sql`p`, schema.playerText(sql`p.player_id`), playerFields(game, schema)]
      : [schema.clans(), sql`c`, sql`c.tag`, clanFields(schema)];
  const tests = [sql`${alias}.game_id = ${game.id}`];
  if (players) tests.push(isInSet(schema, game, players));
  if (sample > 1)
    tests.push(
      sql`${schema.precomputed(sql`key_hash`, sql`hashtext(${key})`)} % ${Math.ceil(sample)}::integer = 0`,
    );
  return {
    schema,
    from: () => table.from,
    where: every(tests),
    fields,
    own: { key: ownColumn(schema, key, 'text') },
    key,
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
