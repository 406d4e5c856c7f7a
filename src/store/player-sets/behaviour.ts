import sql, { empty, type Sql } from 'sql-template-tag';
import { dateOf, dayOf, laterDate } from '../../analytics/calendar.js';
import type { Behaviour } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import type { Db } from '../database.js';
import { checkRange } from '../days.js';
import { every } from '../dialect.js';
import { requireRawRows } from '../expiry/require-raw-rows.js';
import { fieldOf } from '../reads/columns.js';
import { readLastCompleteDay } from '../summaries/read-state.js';
import type { PlayerTable } from './player-table.js';
import type { ResolvedBehaviour } from './resolved.js';

const MAX_DAYS = 36_500;

/**
 * Validates a behaviour, and refuses one that needs expired rows. `startedFrom` is the earliest start of the players who
 * are asked about, if that is limited: they have no earlier events.
 */
export async function resolveBehaviour(
  db: Db,
  game: Game,
  behaviour: Behaviour,
  startedFrom?: string | null,
): Promise<ResolvedBehaviour> {
  checkBehaviour(behaviour);
  const { lastDays, ...resolved } = behaviour;
  if (lastDays != null) {
    const first = dateOf(dayOf(await readLastCompleteDay(db, game)) - lastDays + 1);
    resolved.during = { from: laterDate(first, behaviour.during?.from), to: behaviour.during?.to };
  }
  const firstForStart = startedFrom && dateOf(dayOf(startedFrom) + (behaviour.fromDay ?? 0));
  await requireRawRows(
    db,
    game.id,
    laterDate(resolved.during?.from, firstForStart),
    `${describeBehaviour(behaviour)} needs them. Limit it to later days with during or lastDays, or set started.from.`,
  );
  return resolved;
}

/** Names a behaviour in a message. */
export function describeBehaviour({ event }: Behaviour): string {
  return event == null ? 'the behaviour of any event' : `the behaviour ${JSON.stringify(event)}`;
}

function checkBehaviour({ fromDay, toDay, lastDays, during, atLeast, atMost }: Behaviour): void {
  for (const [name, days, min] of [
    ['fromDay', fromDay, 0],
    ['toDay', toDay, 0],
    ['lastDays', lastDays, 1],
  ] as const)
    if (days != null && (days < min || days > MAX_DAYS))
      throw new InputError(`A behaviour's ${name} must be from ${min} to ${MAX_DAYS}, but is ${days}.`);
  if (fromDay != null && toDay != null && fromDay > toDay)
    throw new InputError(`A behaviour ends on day ${toDay}, before it begins on day ${fromDay}.`);
  if (atLeast != null && atMost != null && atLeast > atMost)
    throw new InputError(`A behaviour can't be at least ${atLeast} and at most ${atMost}.`);
  checkRange("A behaviour's during", during);
}

/** Builds the exact number of the player's matching events, or the sum of `sumOf` over them. It is 0 if there are none. */
export function behaviourTotal(players: PlayerTable, behaviour: ResolvedBehaviour): Sql {
  const { event, conditions, during, sumOf, fromDay, toDay } = behaviour;
  const hasAges = fromDay != null || toDay != null;
  // `lastDays` may have moved the start of `during` past its end, which leaves no day.
  const days = during?.from && during.to && during.from > during.to ? [] : [during ?? {}];
  const events = players.events(
    { events: event == null ? null : [event], conditions, ...(during && { days }) },
    (rows) => [
      sql`${hasAges ? fieldOf(rows, '$day').key.sql : sql`NULL`} AS day`,
      sql`${sumOf == null ? sql`NULL` : fieldOf(rows, sumOf).addend()} AS addend`,
    ],
  );
  const joinStarts = sql`
    JOIN ${players.schema.precomputed(sql`players`, sql`player_summaries`)} starts
      ON starts.game_id = ${players.game.id} AND starts.player_id = e.player_id
    WHERE e.day - starts.start_day BETWEEN ${fromDay ?? 0}::integer AND ${toDay ?? 2 * MAX_DAYS}::integer`;
  const totals = players.join(sql`
    SELECT e.player_id, ${sumOf == null ? sql`count(*)` : sql`sum(addend)`} AS total
    FROM (${events}) e ${hasAges ? joinStarts : empty} GROUP BY e.player_id`);
  return sql`coalesce(${totals}.total, 0)`;
}

/** Builds the test that the player has a behaviour. It is never NULL. */
export function hasBehaviour(players: PlayerTable, behaviour: ResolvedBehaviour): Sql {
  const { atLeast, atMost } = behaviour;
  if (atLeast == null && atMost == null)
    return sql`${behaviourTotal(players, { ...behaviour, sumOf: null })} > 0`;
  const total = behaviourTotal(players, behaviour);
  const bound = (value: number): Sql => players.schema.number(String(value));
  return every([
    ...(atLeast == null ? [] : [sql`${total} >= ${bound(atLeast)}`]),
    ...(atMost == null ? [] : [sql`${total} <= ${bound(atMost)}`]),
  ]);
}
