import sql, { raw, type Sql } from 'sql-template-tag';
import { eventValueOf, type PlayerField } from '../entities/built-in-fields.js';
import type { Game } from '../entities/game.js';
import { DEFAULT_SEGMENTATION } from '../entities/segment.js';
import { query, type Db } from './database.js';
import { localDay, periodFields } from './days.js';
import { anyOf } from './dialect.js';
import { requireRawRows } from './expiry/require-raw-rows.js';
import { columnValue, type BuiltInField, type Fields, type FieldValue } from './fields.js';
import { refuseMisspelledFields } from './misspelled-fields.js';
import { requireChampionSegments, segmentKey } from './models/segments.js';
import { PlayerTable } from './player-sets/player-table.js';
import type { FieldLookups } from './player-sets/resolved.js';
import { scoreFields, scoreSetsNamedBy } from './propensity/score-fields.js';
import { fieldOf } from './reads/columns.js';
import { POSTGRES_SCHEMA } from './reads/postgres.js';
import { readLastCompleteDay } from './summaries/read-state.js';

/**
 * Looks up what some fields of players depend on. It refuses a misspelled built-in field, and one that needs expired rows.
 * `startedFrom` is the earliest start of the players who are asked about, if that is limited.
 */
export async function lookUpFields(
  db: Db,
  game: Game,
  fields: readonly string[],
  options: { segmentation?: string; startedFrom?: string | null | undefined } = {},
): Promise<FieldLookups> {
  await refuseMisspelledFields(playerFields(new PlayerTable(POSTGRES_SCHEMA, game)), fields, (name) =>
    anyPlayerHas(db, game, name),
  );
  const ofEvents = fields.find(eventValueOf);
  if (ofEvents !== undefined) {
    const reason = `${JSON.stringify(ofEvents)} needs them. Set started.from to that day or a later one.`;
    await requireRawRows(db, game.id, options.startedFrom, reason);
  }
  const name = options.segmentation ?? DEFAULT_SEGMENTATION;
  return {
    scoreSets: await scoreSetsNamedBy(db, game.id, fields),
    ...(fields.includes('$segment') && {
      segmented: await requireChampionSegments(db, { gameId: game.id, name }),
    }),
    ...(fields.includes('$daysInactive') && { lastDay: await readLastCompleteDay(db, game) }),
  };
}

/** Builds the fields that a condition can name on a player, as SQL on the row `p` of a table of players. */
export function playerFields(
  players: PlayerTable,
  { segmented, scoreSets = [], lastDay }: FieldLookups = {},
): Fields {
  const { schema, game } = players;
  schema.requireModels(
    segmented ? [segmented.model.id] : [],
    scoreSets.map(({ id }) => id),
  );
  const text = (value: Sql): BuiltInField => ({ sql: value, type: 'text' });
  const lastActiveDay = schema.precomputed(sql`last_active_day`, sql`active_days[cardinality(active_days)]`);
  const daysInactive = sql`${lastDay ?? null}::date - ${lastActiveDay}`;
  return {
    dialect: schema,
    property: (name) => schema.players().property([name]),
    related: (name) => eventValue(players, name),
    builtIn: {
      $player: text(schema.playerText(sql`p.player_id`)),
      $name: text(sql`p.name`),
      $clan: text(sql`p.clan_tag`),
      $clanMembership: text(sql`CASE WHEN p.clan_tag IS NOT NULL THEN 'member' ELSE 'none' END`),
      $activeDays: {
        sql: schema.precomputed(sql`active_day_count`, sql`cardinality(active_days)`),
        type: 'integer',
      },
      $lastActiveDay: { sql: lastActiveDay, type: 'date' },
      $daysInactive: {
        sql: sql`CASE WHEN ${daysInactive} < 0 THEN 0 ELSE ${daysInactive} END`,
        type: 'integer',
      },
      $installDay: {
        sql: schema.precomputed(sql`install_day`, localDay(sql`p.installed_at`, game.timezone)),
        type: 'date',
      },
      $preferredMode: text(sql`preferred_mode`),
      $segment: text(segmented ? segmentKey(segmented) : sql`NULL::text`),
      ...scoreFields(schema, scoreSets),
      ...periodFields(sql`start_day`),
    } satisfies Record<PlayerField, BuiltInField>,
    clanTag: '$clan',
  };
}

/**
 * Reads a field such as `$first:level`, and returns null for any other. Events of one instant are taken in the order of
 * their values' text, so that both back ends choose the same one.
 */
function eventValue(players: PlayerTable, field: string): FieldValue | null {
  const { end, property } = eventValueOf(field) ?? {};
  if (property === undefined) return null;
  const { schema } = players;
  const events = players.events({ conditions: [{ field: property, op: 'IS_SET' }] }, (rows) => {
    const { text, isComposite } = fieldOf(rows, property);
    return [sql`e.occurred_at`, sql`${text} AS value`, sql`${isComposite} AS is_composite`];
  });
  const order = raw(end === '$first' ? 'occurred_at, value' : 'occurred_at DESC, value DESC');
  const chosen = players.join(sql`
    SELECT player_id, ${schema.firstBy(sql`value`, order)} AS event_value, ${schema.firstBy(sql`is_composite`, order)} AS is_composite
    FROM (${events}) e GROUP BY player_id`);
  const value = columnValue(schema, { sql: sql`${chosen}.event_value`, type: 'text' });
  return {
    ...value,
    isComposite: sql`${chosen}.is_composite`,
    equalsAny(values) {
      const numbers = values.filter((each) => typeof each === 'number');
      return anyOf([value.equalsAny(values), schema.isInNumbers(value.number(), numbers)]);
    },
  };
}

/** Whether any player of the game has a property. It is quick when one does, and scans all the players when none does. */
export async function anyPlayerHas(db: Db, game: Game, property: string): Promise<boolean> {
  const rows = await query(
    db,
    sql`SELECT FROM players WHERE game_id = ${game.id} AND properties ? ${property} LIMIT 1`,
  );
  return rows.length > 0;
}
