import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import type { Game } from '../../entities/game.js';
import type { Schema } from '../reads/backend.js';
import { selectFrom, type Rows } from '../reads/columns.js';
import { eventTables } from '../reads/event-tables.js';
import type { Filter } from '../reads/selection.js';

/**
 * A game's players with their summaries, as the table `p` of one statement. Whatever is computed from a player's events,
 * such as a behaviour, is joined to it as it is compiled. With `playerIds`, only those players' events are read.
 */
export class PlayerTable {
  readonly where: Sql;
  private readonly joins = new Map<string, { alias: Sql; join: Sql }>();

  constructor(
    readonly schema: Schema,
    readonly game: Game,
    private readonly playerIds?: readonly string[],
  ) {
    this.where = sql`p.game_id = ${game.id} ${playerIds ? sql`AND ${schema.isAmongPlayers(sql`p.player_id`, playerIds)}` : empty}`;
  }

  /** Returns the SQL that follows `FROM`. Call it after compiling every test and column, since they may add joins. */
  from(players = this.schema.players().from): Sql {
    return join([players, ...[...this.joins.values()].map((each) => each.join)], ' ');
  }

  /** Selects `player_id` and some other `values` from the players' events that pass a filter. */
  events(filter: Filter, values: (rows: Rows) => Sql[]): Sql {
    const tables = eventTables(this.schema, this.game, { events: filter.events, playerIds: this.playerIds });
    return selectFrom(tables, filter, (rows) => [sql`e.player_id`, ...values(rows)]);
  }

  /** Left-joins a query that has at most one row for each `player_id`, and returns its alias. Equal queries share a join. */
  join(select: Sql): Sql {
    const key = JSON.stringify([select.text, select.values]);
    if (!this.joins.has(key)) {
      const alias = raw(`by_player${this.joins.size}`);
      this.joins.set(key, {
        alias,
        join: sql`LEFT JOIN (${select}) ${alias} ON ${alias}.player_id = p.player_id`,
      });
    }
    return this.joins.get(key)!.alias;
  }
}
