import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import type { EventTotal, Experiment } from '../../entities/experiment.js';
import type { Game } from '../../entities/game.js';
import { elapsedDays, isWithin, localDay } from '../days.js';
import { anyOf, every } from '../dialect.js';
import { exposuresOf, variantFromProperty } from '../experiments/variants.js';
import { fieldValue } from '../fields.js';
import { flushToZero, hasSafeMagnitude } from '../numbers.js';
import { isInSet } from '../player-sets/player-set.js';
import { PlayerTable } from '../player-sets/player-table.js';
import type { Schema } from './backend.js';
import { ownColumn, selectFrom, type Rows } from './columns.js';
import { eventRows } from './event-rows.js';
import type { ParticipantColumn, ParticipantSelection } from './selection.js';

type Total = Extract<ParticipantColumn, { total: EventTotal }>;

/**
 * Compiles a selection of the players in an experiment. Each player `p` is joined to a row `u` that has their
 * `variant`, `exposed_at`, `day` and `segment`.
 */
export function participantRows(schema: Schema, game: Game, selection: ParticipantSelection): Rows {
  const { experiment, players } = selection;
  const table = new PlayerTable(schema, game);
  const participants =
    experiment.variantProperty === null
      ? exposedParticipants(schema, game, selection)
      : assignedParticipants(schema, game, experiment);
  // Filled as columns are compiled, so that `from` joins only the totals that are used.
  const totals: Total[] = [];

  return {
    schema,
    from: () => sql`${table.from()} JOIN (${participants}) u ON u.player_id = p.player_id
      ${totals.length > 0 ? sql`LEFT JOIN (${eventTotals(schema, game, participants, totals)}) t ON t.player_id = p.player_id` : empty}`,
    where: sql`${table.where} AND ${players ? isInSet(table, players) : sql`true`}`,
    fields: { dialect: schema, builtIn: null, property: (name) => schema.players().property([name]) },
    own: {
      variant: ownColumn(schema, sql`u.variant`, 'text'),
      segment: ownColumn(schema, sql`u.segment`, 'text'),
      startDay: ownColumn(schema, sql`start_day`, 'date'),
    },
    time: sql`u.exposed_at`,
    isOnDays: (ranges) => anyOf(ranges.map((range) => isWithin(sql`u.day`, range))),
    participantColumn(column) {
      if ('total' in column) return flushToZero(raw(`coalesce(t.t${totals.push(column) - 1}, 0)`));
      const [first, last] = [column.activeDays.from, column.activeDays.to].map(
        (days) => sql`u.day + ${days}::integer`,
      );
      return sql`coalesce(${schema.countBetween(sql`active_days`, first!, last!)}, 0)`;
    },
  };
}

/** Selects the participants from logged exposures. A player who was exposed to more than one variant has a NULL variant. */
function exposedParticipants(
  schema: Schema,
  game: Game,
  { experiment, segmentation }: ParticipantSelection,
): Sql {
  return sql`
    SELECT player_id, CASE count(*) WHEN 1 THEN min(variant) END AS variant, min(exposed_at) AS exposed_at,
           ${schema.precomputed(sql`min(day)`, localDay(sql`min(exposed_at)`, game.timezone))} AS day,
           ${segmentation === null ? sql`NULL::text` : sql`min(${schema.exposedSegment(segmentation)})`} AS segment
    FROM ${exposuresOf(experiment)} GROUP BY player_id`;
}

/**
 * Selects the participants of an experiment whose variants were assigned elsewhere and are in a player property. A
 * player's start (install or first activity, whichever is earlier) stands in for their exposure. Its exact time is
 * looked up only if some metric has a window.
 */
function assignedParticipants(schema: Schema, game: Game, experiment: Experiment): Sql {
  const table = schema.players();
  const property = table.property([experiment.variantProperty!]).text;
  const hasWindows = experiment.metrics.some(({ windowDays }) => windowDays != null);
  const events = selectFrom(eventRows(schema, game, { rows: 'events' }), {}, () => [
    sql`e.player_id`,
    sql`e.occurred_at`,
  ]);
  const firstEvents = sql`LEFT JOIN (
    SELECT player_id, min(occurred_at) AS first_at FROM (${events}) events GROUP BY player_id
  ) seen ON seen.player_id = p.player_id`;
  return sql`
    SELECT p.player_id, ${variantFromProperty(property, experiment)} AS variant, start_day AS day, NULL::text AS segment,
           ${hasWindows ? sql`least(installed_at, first_at)` : sql`'-infinity'::timestamp`} AS exposed_at
    FROM ${table.from} ${hasWindows ? firstEvents : empty}
    WHERE p.game_id = ${game.id} AND ${property} IS NOT NULL`;
}

/** Selects the event totals, as columns `t0`, `t1`..., of each participant who has any of the events involved. */
function eventTotals(schema: Schema, game: Game, participants: Sql, totals: readonly Total[]): Sql {
  const events = [...new Set(totals.map(({ total }) => total.event))];
  const properties = [...new Set(totals.flatMap(({ total }) => total.property ?? []))];
  const rows = selectFrom(eventRows(schema, game, { rows: 'events', events }), { events }, ({ fields }) => [
    sql`e.player_id`,
    sql`e.name`,
    sql`e.occurred_at`,
    ...properties.map((name, index) => sql`${fieldValue(fields, name).addend()} AS ${raw(`m${index}`)}`),
  ]);
  const afterExposure = (days: number): Sql =>
    days === 0 ? sql`u.exposed_at` : sql`u.exposed_at + ${elapsedDays(days)}`;
  const aggregates = totals.map(({ total: { event, property }, from, to }, index) => {
    const addend = property == null ? null : raw(`m${properties.indexOf(property)}`);
    const tests = [sql`e.name = ${event}::text`, sql`e.occurred_at >= ${afterExposure(from)}`];
    if (to !== null) tests.push(sql`e.occurred_at < ${afterExposure(to)}`);
    if (addend) tests.push(hasSafeMagnitude(addend));
    return sql`${addend ? sql`sum(${addend})` : sql`count(*)`} FILTER (WHERE ${every(tests)}) AS ${raw(`t${index}`)}`;
  });
  return sql`SELECT player_id, ${join(aggregates)} FROM (${rows}) e JOIN (${participants}) u USING (player_id) GROUP BY player_id`;
}
