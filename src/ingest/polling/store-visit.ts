import { MS_PER_DAY } from '../../analytics/calendar.js';
import type { PollTarget } from '../../entities/polling.js';
import type { Db } from '../../store/database.js';
import { recordGap } from '../../store/polling/gaps.js';
import { addTargets, saveTarget } from '../../store/polling/targets.js';
import { battleWriter } from '../../store/write/battle-writer.js';
import { clanWriter, leaveClan } from '../../store/write/clan-writer.js';
import { playerWriter } from '../../store/write/player-writer.js';
import { rejectionWriter } from '../../store/write/rejection-writer.js';
import { beginWrites, hasExpired, inWriteTransaction } from '../../store/write/target.js';
import { writeBatch } from '../../store/write/write-batch.js';
import type { RequestError } from './api-client.js';
import { completeUntil, type VisitResult } from './visits.js';

const FIRST_RETRY_MS = 10 * 60_000;
const UNKNOWN_TAG_RETRY_MS = 7 * MS_PER_DAY;

/**
 * How many rows of each kind a visit added or changed. `found` counts newly discovered poll targets, and `gaps` counts
 * periods in which a player's battles may have been missed.
 */
export type StoredCounts = Record<'battles' | 'profiles' | 'clans' | 'found' | 'gaps' | 'rejected', number>;

/**
 * Stores what one visit fetched from the game's API for a poll target (a player, a clan, or a page of a list), in one
 * transaction with the target's next due time. Newly discovered targets are due at `runStart`, so the same run polls them.
 */
export function storeVisit(
  pool: Db,
  target: PollTarget,
  result: VisitResult,
  runStart: Date,
): Promise<StoredCounts> {
  const {
    battles = [],
    profile,
    clans = [],
    rejections = [],
    found = [],
    cursor = null,
    pollIntervalMs,
  } = result;
  return inWriteTransaction(pool, async (db) => {
    const game = await beginWrites(db, target.gameId);
    const stored = {
      // A battle log at its size limit may have dropped battles since the last poll.
      gaps: Number(
        battles[0]?.inFullLog === true && (await recordGap(db, target, completeUntil(target), battles)),
      ),
      // An idle player's log stays the same for months, so it may hold battles that have already expired here.
      battles: await writeBatch(
        db,
        game,
        battleWriter,
        battles.filter(({ playedAt }) => !hasExpired(game, playedAt)),
      ),
      profiles: await writeBatch(db, game, playerWriter, profile ? [profile] : []),
      clans: await writeBatch(db, game, clanWriter, clans),
      rejected: await writeBatch(
        db,
        game,
        rejectionWriter,
        rejections.map((each) => ({ ...each, line: null })),
      ),
      found:
        found.length > 0
          ? await addTargets(db, game.id, found, { dueAt: runStart, retryFailedTargets: false })
          : 0,
    };
    if (profile?.clanTag === null) await leaveClan(db, game.id, profile.playerId);
    // A cursor means that a list has more pages, so the target stays due.
    const times =
      cursor === null
        ? { polledAt: new Date(), dueAt: fromNow(pollIntervalMs) }
        : { polledAt: target.polledAt, dueAt: target.dueAt };
    await saveTarget(db, target, { ...times, cursor, failures: 0, error: null });
    return stored;
  });
}

/** Records a failed visit, and schedules a retry unless it is hopeless: in a week for an unknown tag, or else with backoff. */
export function storeFailure(db: Db, target: PollTarget, { status, message }: RequestError): Promise<void> {
  const retryDelayMs =
    status === 404 ? UNKNOWN_TAG_RETRY_MS : Math.min(MS_PER_DAY, FIRST_RETRY_MS * 2 ** target.failures);
  // A 400 would only repeat, so the target isn't polled again, unless the cause may be an expired page cursor.
  const isPermanent = status === 400 && target.cursor === null;
  return saveTarget(db, target, {
    polledAt: target.polledAt,
    dueAt: isPermanent ? null : fromNow(retryDelayMs),
    cursor: status === 400 ? null : target.cursor,
    failures: target.failures + 1,
    error: message,
  });
}

function fromNow(ms: number): Date {
  return new Date(Date.now() + ms);
}
