import sql, { type Sql } from 'sql-template-tag';
import { laterDate } from '../../analytics/calendar.js';
import { eventValueOf } from '../../entities/built-in-fields.js';
import type { DateRange } from '../../entities/condition.js';
import { compileConditions } from '../conditions.js';
import { isWithin } from '../days.js';
import { anyOf, every } from '../dialect.js';
import { isInSegment } from '../models/segments.js';
import { playerFields } from '../player-fields.js';
import { hasBehaviour } from './behaviour.js';
import type { PlayerTable } from './player-table.js';
import type { PlayerSet, PlayerTest } from './resolved.js';

/** Lists all the tests in a set, however they are combined. */
export function testsOf(set: PlayerSet | null): PlayerTest[] {
  if (set === null) return [];
  if ('allOf' in set) return set.allOf.flatMap(testsOf);
  if ('anyOf' in set) return set.anyOf.flatMap(testsOf);
  return 'not' in set ? testsOf(set.not) : [set];
}

/** Whether a test needs the player's raw events, rather than only their profile, summary and labels. */
export function readsEvents(test: PlayerTest): boolean {
  if ('conditions' in test) return test.conditions.some(({ field }) => eventValueOf(field));
  return 'did' in test || 'funnel' in test;
}

/** Lists the ranges of days that the start of every player in the set is within. */
export function startRangesOf(set: PlayerSet | null): DateRange[] {
  if (set && 'started' in set) return [set.started];
  return set && 'allOf' in set ? set.allOf.flatMap(startRangesOf) : [];
}

/** The earliest day on which a player in the set can have started, or null if the set doesn't limit it. */
export function earliestStartOf(set: PlayerSet | null): string | null {
  return startRangesOf(set).reduce<string | null>((day, { from }) => laterDate(day, from), null);
}

/** Builds the test that the player `p` is in a set. It may be NULL instead of false for a player who is not. */
export function isInSet(players: PlayerTable, set: PlayerSet): Sql {
  if ('allOf' in set) return every(set.allOf.map((part) => isInSet(players, part)));
  if ('anyOf' in set) return anyOf(set.anyOf.map((part) => isInSet(players, part)));
  if ('not' in set) return sql`(${isInSet(players, set.not)}) IS NOT TRUE`;
  if ('conditions' in set) return compileConditions(playerFields(players, set.lookups), set.conditions);
  if ('started' in set) return isWithin(sql`start_day`, set.started);
  if ('did' in set) return hasBehaviour(players, set.did);
  if ('funnel' in set) return players.schema.isAmongPlayers(sql`p.player_id`, set.playerIds);
  players.schema.requireModels([set.segment.model.id], []);
  return isInSegment(set.segment);
}
