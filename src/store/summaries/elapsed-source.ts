import sql from 'sql-template-tag';
import { MS_PER_DAY, type Day, type Period } from '../../analytics/calendar.js';
import { ActivityBlockBuilder, NO_START } from '../../analytics/retention/activity-block.js';
import {
  ELAPSED_DAYS,
  elapsedActivity,
  type ElapsedBlock,
  type ScannedKind,
} from '../../analytics/retention/elapsed.js';
import type { ActivityFilter, Condition } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { query, queryOne } from '../database.js';
import { localDay } from '../days.js';
import { firstExpiredActivity } from '../expiry/expired-days.js';
import type { Read, Reads } from '../reads/reads.js';
import type { EventSelection } from '../reads/selection.js';
import { kindFinder } from './activity-kinds.js';
import { activitySource } from './activity-source.js';
import { BLOCK_SIZE, isInSelection, type BlockSource } from './blocks.js';
import { readActivityKinds } from './read-state.js';

/** Reading this many blocks at once costs little more than reading one. */
const BLOCKS_PER_READ = 8;

/** What is known of a player's start before their raw rows are scanned. */
interface PlayerStart {
  playerId: string;
  ordinal: number;
  startIsUncertain: boolean;
  firstLogWasFull: boolean;
  /** The time of the install or of the first expired activity, whichever is earlier. Null without either. */
  earliestKnown: Date | null;
}

interface PlayerHistory extends PlayerStart {
  /** When the player started, in milliseconds since 1970. Null if they haven't. */
  startedAt: number | null;
  startDay: Day;
  /** Three numbers for each entry: whole units of time since the start, the id of an activity kind, and a count. */
  activity: number[];
}

/** How elapsed activity is counted. */
export interface ElapsedPlan {
  unit: Period;
  /** If given, a player starts with their first activity that matches it. */
  startedBy: ActivityFilter | null;
  /** Only activity that meets these conditions is counted. Any activity can still be a start. */
  conditions: Condition[];
}

/**
 * Loads every player's activity into the player cache for elapsed retention, which counts time in 24-hour days from the
 * instant of each player's start. Player summaries know only calendar days, so this scans raw rows.
 */
export function elapsedSource(
  game: Game,
  read: Read,
  plan: ElapsedPlan,
): BlockSource<ElapsedBlock, PlayerHistory[]> {
  return {
    key: JSON.stringify(['elapsed', game.timezone, plan]),
    blocksPerRead: BLOCKS_PER_READ,

    async read(db, selection) {
      const players = await query<PlayerStart>(
        db,
        sql`SELECT player_id AS "playerId", ordinal, start_is_uncertain AS "startIsUncertain", first_log_was_full AS "firstLogWasFull",
                   least(installed_at, ${firstExpiredActivity(sql`s.game_id`, sql`s.player_id`)}) AS "earliestKnown"
            FROM player_summaries s LEFT JOIN players p USING (game_id, player_id) WHERE ${isInSelection(selection)}`,
      );
      const histories = await read((reads) => scanHistories(reads, players, plan));
      // Postgres converts each start to a day in the game's time zone.
      const { days } = await queryOne<{ days: (number | null)[] }>(
        db,
        sql`SELECT ARRAY(
              SELECT ${localDay(sql`to_timestamp(ms / 1000)`, game.timezone)} - DATE '1970-01-01'
              FROM unnest(${histories.map(({ startedAt }) => startedAt)}::double precision[]) WITH ORDINALITY AS starts (ms, index) ORDER BY index
            ) AS days`,
      );
      const blocks = new Map<number, PlayerHistory[]>();
      histories.forEach((history, index) => {
        history.startDay = days[index] ?? NO_START;
        const block = Math.floor(history.ordinal / BLOCK_SIZE);
        if (!blocks.has(block)) blocks.set(block, []);
        blocks.get(block)!.push(history);
      });
      return blocks;
    },

    merge(histories = [], earlier) {
      const startedAt = earlier?.startedAt.slice() ?? new Float64Array(BLOCK_SIZE);
      const entries = histories.reduce((sum, { activity }) => sum + activity.length / 3, 0);
      const builder = new ActivityBlockBuilder(BLOCK_SIZE, entries, earlier);
      for (const { ordinal, startDay, activity, ...history } of histories) {
        const player = ordinal % BLOCK_SIZE;
        startedAt[player] = history.startedAt ?? NO_START;
        builder.beginPlayer(player, startDay, history.startIsUncertain, history.firstLogWasFull);
        for (let at = 0; at < activity.length; at += 3)
          builder.addActivity(player, startDay + activity[at]!, activity[at + 1]!, activity[at + 2]!);
      }
      return { ...builder.build(), startedAt };
    },

    bytes: (block) => activitySource.bytes(block),
  };
}

/** Scans the players' events and battles for when each player started, and what they did in each unit of time since. */
async function scanHistories(
  reads: Reads,
  players: readonly PlayerStart[],
  { unit, startedBy, conditions }: ElapsedPlan,
): Promise<PlayerHistory[]> {
  const unitMs = ELAPSED_DAYS[unit] * MS_PER_DAY;
  const histories = new Map(
    players.map((player): [string, PlayerHistory] => {
      const startedAt = startedBy ? null : (player.earliestKnown?.getTime() ?? null);
      return [player.playerId, { ...player, startedAt, startDay: NO_START, activity: [] }];
    }),
  );
  const selection: EventSelection = { rows: 'events', playerIds: [...histories.keys()] };
  const fields = ['$event', 'mode', 'format'];
  const kindOf = kindFinder(await readActivityKinds(reads.db, reads.game.id));
  // A scan gives only numbers, so a first read finds out which activity kind each hash of the fields stands for.
  const kinds = new Map<number, ScannedKind>();
  await reads.aggregate(
    { selection, keys: [{ hash: fields }, ...fields.map((text) => ({ text }))], measures: [] },
    ({ key }) => {
      const [hash, event, mode, format] = key as [number, string, string | null, string | null];
      const isStart =
        matchesList(startedBy?.events, event) &&
        !startedBy?.exceptEvents?.includes(event) &&
        matchesList(startedBy?.modes, mode) &&
        matchesList(startedBy?.formats, format);
      kinds.set(hash, { id: kindOf(event, mode, format), isStart });
    },
  );

  const passes = [{ conditions: startedBy?.conditions }, { conditions }];
  const hasConditions = passes.some((filter) => filter.conditions?.length);
  await reads.scan(selection, [{ hash: fields }, ...(hasConditions ? [{ passes }] : [])], (events) => {
    const history = histories.get(events.playerId!)!;
    Object.assign(history, elapsedActivity(events, kinds, history.startedAt, unitMs));
  });
  return [...histories.values()];
}

/** Whether a value passes one list of an `ActivityFilter`. A missing or empty list passes everything. */
function matchesList(list: readonly (string | null)[] | null | undefined, value: string | null): boolean {
  return !list?.length || list.includes(value);
}
