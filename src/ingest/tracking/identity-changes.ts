import type { Db } from '../../store/database.js';
import {
  lockAnonymousIds,
  readIdentityStatuses,
  type IdentityStatus,
} from '../../store/identities/anonymous-ids.js';
import { lockGame } from '../../store/locks.js';
import type { Message } from './message.js';

/** How a batch of tracked messages changes the links between anonymous ids (devices) and known, signed-in players. */
export interface IdentityChanges {
  /** Anonymous ids that are newly merged, each with the known player that it is merged into. */
  merges: Map<string, string>;
  /** Anonymous ids that are, and stay, players of their own. */
  unmerged: Set<string>;
  /** Ids that were stored as anonymous, and have now arrived as a `userId`. */
  nowKnown: string[];
  /** The `alias` messages that are refused, because they would merge two known players. */
  refused: Set<Message>;
  /** Whether any rows must be stored under another player id than the one that they came with. */
  hasRemappedIds: boolean;
}

/**
 * Works out the identity changes that some messages cause. It locks their anonymous ids, so the result stays valid
 * until the transaction ends.
 */
export async function identityChanges(db: Db, gameId: number, messages: Message[]): Promise<IdentityChanges> {
  const users = new Set(messages.flatMap(({ userId }) => userId ?? []));
  const anonymous = new Set(messages.flatMap(({ anonymousId }) => anonymousId ?? []));
  const statuses = await readIdentityStatuses(db, gameId, { users: [...users], anonymous: [...anonymous] });
  const expected = decideChanges(messages, users, statuses);

  const ids = [...expected.unmerged, ...expected.merges.keys(), ...expected.nowKnown].map((id) => ({
    id,
    isNew: !statuses.has(id),
    exclusive: !expected.unmerged.has(id),
  }));
  if (ids.length === 0) return expected;
  if (expected.merges.size > 0) await lockGame(db, gameId, 'merges', 'shared');
  for (const status of await lockAnonymousIds(db, gameId, ids)) statuses.set(status.id, status);
  return decideChanges(messages, users, statuses);
}

/**
 * Applies the merge rules to messages, given each id's stored identity status. An anonymous id is merged, permanently,
 * into the first known player that it is seen with. A known id is never merged.
 */
function decideChanges(
  messages: Message[],
  users: Set<string>,
  statuses: Map<string, IdentityStatus>,
): IdentityChanges {
  const changes: IdentityChanges = {
    merges: new Map(),
    unmerged: new Set(),
    nowKnown: [...users].filter((id) => statuses.get(id)?.is === 'anonymous'),
    refused: new Set(),
    hasRemappedIds: false,
  };

  for (const message of messages) {
    const { userId, anonymousId } = message;
    if (anonymousId === null || anonymousId === userId) continue;
    const status = statuses.get(anonymousId);
    if (status?.is === 'erased' || (userId !== null && statuses.get(userId)?.is === 'erased')) continue;

    const isKnown = users.has(anonymousId) || status?.is === 'known';
    const stored = status?.is === 'anonymous' ? status.mergedInto : null;
    const owner = isKnown ? anonymousId : (stored ?? changes.merges.get(anonymousId) ?? null);
    if (owner !== null) {
      changes.hasRemappedIds ||= userId === null && !isKnown;
      if (message.refusal && owner !== userId) changes.refused.add(message);
    } else if (userId === null) changes.unmerged.add(anonymousId);
    else {
      changes.merges.set(anonymousId, userId);
      changes.unmerged.delete(anonymousId);
      changes.hasRemappedIds = true;
    }
  }
  return changes;
}
