import { codeOf } from '../../errors.js';
import { log } from '../../log.js';
import type { Db } from '../../store/database.js';
import { expiredMessage } from '../../store/expiry/require-raw-rows.js';
import { forgetAnonymousIds, linkAnonymousIds } from '../../store/identities/anonymous-ids.js';
import { mergePlayers } from '../../store/identities/merge-players.js';
import { lockTraits } from '../../store/identities/trait-times.js';
import { eventWriterFor } from '../../store/write/event-writer.js';
import { rejectionWriter } from '../../store/write/rejection-writer.js';
import { beginWrites, hasExpired, inWriteTransaction, type WriteTarget } from '../../store/write/target.js';
import { writeBatch } from '../../store/write/write-batch.js';
import { identityChanges } from './identity-changes.js';
import { isRejection, type Delivery, type Message, type Traits } from './message.js';
import { rejectMessage } from './segment.js';
import { applyTraits, profileAsUpdate, type TraitUpdate } from './traits.js';

/**
 * Matches Postgres's error codes for a bad value (such as `22003`), a violated constraint (`23505`) or an exceeded size
 * limit (`54000`). Retrying the same rows would fail again.
 */
const ROW_ERROR_CODE = /^(22|23|54)\w{3}$/;

/** Commits a delivery (a batch of tracked messages), and returns it with each refused message replaced by a rejection. */
export async function storeDelivery(pool: Db, gameId: number, delivery: Delivery): Promise<Delivery> {
  try {
    return await inWriteTransaction(
      pool,
      async (db) => (await writeDelivery(db, await beginWrites(db, gameId), delivery)).outcome,
    );
  } catch (error) {
    if (!ROW_ERROR_CODE.test(codeOf(error) ?? '')) throw error;
    // Bisecting the delivery finds the bad message, so that the others are still stored.
    if (delivery.length > 1) {
      const half = delivery.length >> 1;
      const first = await storeDelivery(pool, gameId, delivery.slice(0, half));
      return [...first, ...(await storeDelivery(pool, gameId, delivery.slice(half)))];
    }
    const [item] = delivery;
    if (!item || isRejection(item)) throw error;
    const reason = `The database refused the message with the code ${codeOf(error) ?? ''}.`;
    log.warn(reason);
    return storeDelivery(pool, gameId, [rejectMessage(item, reason)]);
  }
}

/**
 * Writes a delivery's merges, events, traits and rejections in the caller's transaction. Returns each message's outcome,
 * and the number of merges.
 */
export async function writeDelivery(
  db: Db,
  target: WriteTarget,
  delivery: Delivery,
): Promise<{ outcome: Delivery; merges: number }> {
  const gameId = target.id;
  const messages = delivery.filter((item): item is Message => !isRejection(item));
  const { merges, nowKnown, refused, hasRemappedIds } = await identityChanges(db, gameId, messages);
  const game = { ...target, hasMerges: hasRemappedIds };
  if (nowKnown.length > 0) await forgetAnonymousIds(db, gameId, nowKnown);
  if (merges.size > 0) await linkAnonymousIds(db, gameId, merges);

  const updates = new Map(
    messages.flatMap((message) => (message.traits ? [[message, traitUpdate(message, message.traits)]] : [])),
  );
  const withTraits = [...merges.values(), ...[...updates.values()].map(({ record }) => record.playerId)];
  if (withTraits.length > 0) await lockTraits(db, game, withTraits);
  const profiles = merges.size > 0 ? (await mergePlayers(db, game, merges)).map(profileAsUpdate) : [];

  const isExpired = ({ event }: Message): boolean =>
    event !== undefined && hasExpired(game, event.occurredAt);
  const events = messages.flatMap((message) => (isExpired(message) ? [] : (message.event ?? [])));
  await writeBatch(db, game, eventWriterFor(events), events);
  const sizeRejections = await applyTraits(db, game, [...profiles, ...updates.values()]);

  const outcome = delivery.map((item) => {
    if (isRejection(item)) return item;
    if (isExpired(item)) return rejectMessage(item, `${expiredMessage(game)}, and this event is that old.`);
    if (refused.has(item)) return item.refusal!;
    return (item.traits && sizeRejections.get(updates.get(item)!)) ?? item;
  });
  const mergeRejections = profiles.flatMap((profile) => sizeRejections.get(profile) ?? []);
  await writeBatch(db, game, rejectionWriter, [...mergeRejections, ...outcome.filter(isRejection)]);
  return { outcome, merges: merges.size };
}

function traitUpdate({ origin, userId, anonymousId, at }: Message, traits: Traits): TraitUpdate {
  const record = { playerId: (userId ?? anonymousId)!, clanTag: null, ...traits };
  return { origin, record, timeOf: () => at.getTime() };
}
