import type { Json, Properties } from '../../entities/json.js';
import type { Db } from '../../store/database.js';
import type { MergedProfile } from '../../store/identities/merge-players.js';
import { readTraitStates, saveTraitTimes, type TraitState } from '../../store/identities/trait-times.js';
import { playerWriter, type PlayerRecord } from '../../store/write/player-writer.js';
import type { WriteTarget } from '../../store/write/target.js';
import { writeBatch } from '../../store/write/write-batch.js';
import { firstAndMore, quoted, type RejectionRecord } from '../records.js';
import type { Origin } from './message.js';
import { rejectMessage } from './segment.js';

/**
 * The limit on one player's properties, as JSON. Changing one property rewrites them all, in a commit that the game's
 * other senders wait for.
 */
const MAX_PROFILE_BYTES = 64 << 10;

/**
 * The key under which the update time of the player's name is stored. A property's key is its name after a dot, so a
 * property called `name` can't collide with it.
 */
const NAME_KEY = 'name';
const propertyKey = (property: string): string => `.${property}`;

/** A change to one player's traits: their name, install time and properties. */
export interface TraitUpdate {
  origin: Origin;
  record: PlayerRecord;
  /** Returns when the trait with this key was set, in Unix milliseconds. */
  timeOf: (key: string) => number;
}

/**
 * Applies updates to players' traits. Each trait ends with its newest value, and the install time with its earliest,
 * whatever the order or repetition of updates. Returns a rejection for each update that exceeds `MAX_PROFILE_BYTES`.
 */
export async function applyTraits(
  db: Db,
  game: WriteTarget,
  updates: TraitUpdate[],
): Promise<Map<TraitUpdate, RejectionRecord>> {
  const rejections = new Map<TraitUpdate, RejectionRecord>();
  if (updates.length === 0) return rejections;
  const states = await readTraitStates(db, game, [...new Set(updates.map(({ record }) => record.playerId))]);
  const profiles = new Map([...states.values()].map((state) => [state.playerId, new Profile(state)]));

  const records = updates.flatMap((update): PlayerRecord[] => {
    const profile = profiles.get(states.get(update.record.playerId)?.playerId ?? '');
    if (!profile) return [];
    const { changes, leftOut } = profile.apply(update);
    if (Object.keys(leftOut).length > 0)
      rejections.set(update, sizeLimitRejection(leftOut, changes.playerId, update));
    return [changes];
  });
  await writeBatch(db, game, playerWriter, records);
  await saveTraitTimes(
    db,
    game.id,
    [...profiles.values()].map(({ state }) => state),
  );
  return rejections;
}

/** One player's traits, as the updates of a commit change them. */
class Profile {
  /** The bytes of JSON that each property takes. An unset property keeps its name, and so takes some. */
  private readonly sizes = new Map<string, number>();
  private bytes = 0;

  constructor(readonly state: TraitState) {
    for (const [name, value] of Object.entries(state.properties)) this.resize(name, sizeOf(name, value));
  }

  /** Applies the values that are at least as new as the stored ones. `leftOut` has the properties that didn't fit. */
  apply({ record, timeOf }: TraitUpdate): { changes: PlayerRecord; leftOut: Properties } {
    const { state } = this;
    const isNewest = (key: string): boolean => timeOf(key) >= (state.times[key] ?? 0);
    const [applied, leftOut]: [[string, Json][], [string, Json][]] = [[], []];

    for (const [name, value] of Object.entries(record.properties)) {
      const key = propertyKey(name);
      if (!isNewest(key)) continue;
      const size = sizeOf(name, value);
      const growth = size - (this.sizes.get(name) ?? 0);
      if (growth > 0 && this.bytes + growth > MAX_PROFILE_BYTES) {
        leftOut.push([name, value]);
        continue;
      }
      this.resize(name, size);
      state.times[key] = timeOf(key);
      applied.push([name, value]);
    }

    const name = isNewest(NAME_KEY) ? record.name : null;
    if (name !== null) state.times[NAME_KEY] = timeOf(NAME_KEY);
    if (record.installedAt && (!state.installedAt || record.installedAt < state.installedAt))
      state.installedAt = record.installedAt;
    const { playerId, installedAt } = state;
    return {
      changes: {
        playerId,
        name,
        installedAt,
        clanTag: record.clanTag,
        properties: Object.fromEntries(applied),
      },
      leftOut: Object.fromEntries(leftOut),
    };
  }

  private resize(name: string, size: number): void {
    this.bytes += size - (this.sizes.get(name) ?? 0);
    this.sizes.set(name, size);
  }
}

function sizeOf(name: string, value: Json): number {
  return Buffer.byteLength(`"${name}":${JSON.stringify(value)},`);
}

/** Builds the rejection of the properties that would take a player over the size limit. */
function sizeLimitRejection(
  properties: Properties,
  userId: string,
  { origin, timeOf }: TraitUpdate,
): RejectionRecord {
  const names = Object.keys(properties);
  const at = new Date(timeOf(propertyKey(names[0]!)));
  return rejectMessage(
    { origin, userId, anonymousId: null, at, traits: { name: null, installedAt: null, properties } },
    `A player's properties may take ${MAX_PROFILE_BYTES} bytes, so there is no room for ${firstAndMore(names.map(quoted))}. ` +
      'Any others were stored. Send what keeps growing as events.',
  );
}

/** Converts the profile of a merged anonymous player to an update, in which each trait keeps its original time. */
export function profileAsUpdate({ record, times }: MergedProfile): TraitUpdate {
  return { origin: { source: 'merge', line: null }, record, timeOf: (key) => times[key] ?? 0 };
}
