import type { Db } from '../../store/database.js';
import { readStandings } from '../../store/identities/anonymous-ids.js';
import type { Message } from './message.js';

export interface IdentityChanges {
  /** Anonymous ids that are new or newly merged, each with the known player that it is merged into. */
  anonymous: Map<string, string | null>;
  /** Ids that were taken for anonymous, and have now come as a `userId`. */
  nowKnown: string[];
  /** Aliases that would join two known players. */
  refused: Set<Message>;
}

/** An anonymous id goes to the first known player that it is seen with, for good. A known id goes to nobody. */
export async function identityChanges(db: Db, gameId: number, messages: Message[]): Promise<IdentityChanges> {
  const users = new Set(messages.flatMap(({ userId }) => userId ?? []));
  const anonymous = new Set(messages.flatMap(({ anonymousId }) => anonymousId ?? []));
  const standings = await readStandings(db, gameId, { users: [...users], anonymous: [...anonymous] });
  const changes: IdentityChanges = {
    anonymous: new Map(),
    nowKnown: [...users].filter((id) => standings.get(id)?.is === 'anonymous'),
    refused: new Set(),
  };

  for (const message of messages) {
    const { userId, anonymousId } = message;
    if (anonymousId === null || anonymousId === userId) continue;
    const standing = standings.get(anonymousId);
    if (standing?.is === 'erased' || (userId !== null && standings.get(userId)?.is === 'erased')) continue;

    const isKnown = users.has(anonymousId) || standing?.is === 'known';
    const stored = standing?.is === 'anonymous' ? standing.mergedInto : null;
    const owner = isKnown ? anonymousId : (stored ?? changes.anonymous.get(anonymousId) ?? null);
    if (owner === null && (userId !== null || !standing)) changes.anonymous.set(anonymousId, userId);
    else if (message.refusal && owner !== userId) changes.refused.add(message);
  }
  return changes;
}

export function mergedIds({ anonymous }: IdentityChanges): string[] {
  return [...anonymous].flatMap(([id, owner]) => (owner === null ? [] : id));
}
