import { codeOf } from '../../errors.js';
import { log } from '../../log.js';
import type { Db } from '../../store/database.js';
import { copyExpiredDays } from '../../store/expiry/expired-days.js';
import { haveExpired } from '../../store/expiry/refusal.js';
import { copyToOwners, forgetAnonymousIds, saveAnonymousIds } from '../../store/identities/anonymous-ids.js';
import { deletePlayers } from '../../store/identities/delete-players.js';
import { writerOf } from '../../store/write/event-writer.js';
import { rejectionWriter } from '../../store/write/rejection-writer.js';
import { beginWrites, hasExpired, inWriteTransaction, type WriteTarget } from '../../store/write/target.js';
import { writeBatch } from '../../store/write/write-batch.js';
import { identityChanges, mergedIds, type IdentityChanges } from './identity-changes.js';
import { isRejection, type Delivery, type Message, type Traits } from './message.js';
import { rejectMessage } from './segment.js';
import { applyTraits, profilesAsUpdates, type TraitUpdate } from './traits.js';

/** Postgres's classes of error for a value, a constraint, and a size. Trying the same rows again would fail again. */
const FAULT_OF_A_ROW = /^(22|23|54)\w{3}$/;

/** Commits a delivery, and returns it with a rejection in the place of each message that the database refused. */
export async function storeDelivery(pool: Db, gameId: number, delivery: Delivery): Promise<Delivery> {
  try {
    return await inWriteTransaction(pool, (db) => write(db, gameId, delivery));
  } catch (error) {
    if (!FAULT_OF_A_ROW.test(codeOf(error) ?? '')) throw error;
    // Halving finds the row at fault, so that it can't hold back those that came with it.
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

async function write(db: Db, gameId: number, delivery: Delivery): Promise<Delivery> {
  const messages = delivery.filter((item): item is Message => !isRejection(item));
  let changes = await identityChanges(db, gameId, messages);
  // Most deliveries change nobody's identity, and so need not hold up the game's other writers.
  const isAlone = mergedIds(changes).length > 0 || changes.nowKnown.length > 0;
  let game = await beginWrites(db, gameId, isAlone ? 'alone' : 'shared');
  if (isAlone) changes = await identityChanges(db, gameId, messages);
  game = await applyIdentities(db, game, changes);

  const isLate = ({ event }: Message): boolean => event !== undefined && hasExpired(game, event.occurredAt);
  const events = messages.flatMap((message) => (isLate(message) ? [] : (message.event ?? [])));
  await writeBatch(db, game, writerOf(events), events);
  const updates = new Map(
    messages.flatMap((message) => (message.traits ? [[message, traitUpdate(message, message.traits)]] : [])),
  );
  const withoutRoom = await applyTraits(db, game, [...updates.values()]);

  const outcome = delivery.map((item) => {
    if (isRejection(item)) return item;
    if (isLate(item)) return rejectMessage(item, `${haveExpired(game)}, and this event is that old.`);
    if (changes.refused.has(item)) return item.refusal!;
    return (item.traits && withoutRoom.get(updates.get(item)!)) ?? item;
  });
  await writeBatch(db, game, rejectionWriter, outcome.filter(isRejection));
  return outcome;
}

async function applyIdentities(db: Db, before: WriteTarget, changes: IdentityChanges): Promise<WriteTarget> {
  if (changes.nowKnown.length > 0) await forgetAnonymousIds(db, before.id, changes.nowKnown);
  if (changes.anonymous.size > 0) await saveAnonymousIds(db, before.id, changes.anonymous);
  const merged = mergedIds(changes);
  if (merged.length === 0) return before;

  const game = { ...before, hasMerges: true };
  const profiles = await profilesAsUpdates(db, game.id, merged, { source: 'merge', line: null });
  if (profiles.length > 0) {
    await copyToOwners(db, game, merged);
    if (game.firstKeptDay !== null)
      await copyExpiredDays(db, game.id, new Map(merged.map((id) => [id, changes.anonymous.get(id)!])));
    const withoutRoom = await applyTraits(db, game, profiles);
    await writeBatch(db, game, rejectionWriter, [...withoutRoom.values()]);
    await deletePlayers(db, game, merged);
  }
  return game;
}

function traitUpdate({ origin, userId, anonymousId, at }: Message, traits: Traits): TraitUpdate {
  const record = { playerId: (userId ?? anonymousId)!, clanTag: null, ...traits };
  return { origin, record, timeOf: () => at.getTime() };
}
