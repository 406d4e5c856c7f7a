import type { Db } from '../../store/database.js';
import {
  findTraitTimes,
  readTraitStates,
  saveTraitTimes,
  type TraitState,
} from '../../store/identities/trait-times.js';
import { findPlayers } from '../../store/players.js';
import { playerWriter, type PlayerRecord } from '../../store/write/player-writer.js';
import type { WriteTarget } from '../../store/write/target.js';
import { writeBatch } from '../../store/write/write-batch.js';

/** Among the times, a property goes by its name after a dot, so that none is taken for the player's name. */
const NAME = 'name';
const keyOf = (property: string): string => `.${property}`;

export interface TraitUpdate {
  record: PlayerRecord;
  timeOf: (key: string) => number;
}

/** Each trait ends with its newest value, and the install with its earliest, in whatever order updates come and however often. */
export async function applyTraits(db: Db, game: WriteTarget, updates: TraitUpdate[]): Promise<void> {
  if (updates.length === 0) return;
  const states = await readTraitStates(db, game, [...new Set(updates.map(({ record }) => record.playerId))]);
  const owners = new Map([...states.values()].map((state): [string, TraitState] => [state.playerId, state]));

  const records = updates.flatMap(({ record, timeOf }): PlayerRecord[] => {
    const state = owners.get(states.get(record.playerId)?.playerId ?? '');
    if (!state) return [];
    const isNewest = (key: string): boolean => {
      if (timeOf(key) < (state.times[key] ?? 0)) return false;
      state.times[key] = timeOf(key);
      return true;
    };
    if (record.installedAt && (!state.installedAt || record.installedAt < state.installedAt))
      state.installedAt = record.installedAt;
    const properties = Object.entries(record.properties).filter(([name]) => isNewest(keyOf(name)));
    return [
      {
        playerId: state.playerId,
        name: record.name !== null && isNewest(NAME) ? record.name : null,
        installedAt: state.installedAt,
        clanTag: record.clanTag,
        properties: Object.fromEntries(properties),
      },
    ];
  });
  await writeBatch(db, game, playerWriter, records);
  await saveTraitTimes(db, game.id, [...owners.values()]);
}

/** Players' stored profiles, as the updates that would make them. */
export async function profilesAsUpdates(db: Db, gameId: number, playerIds: string[]): Promise<TraitUpdate[]> {
  const times = new Map(
    (await findTraitTimes(db, gameId, playerIds)).map((row) => [row.playerId, row.times]),
  );
  return (await findPlayers(db, gameId, playerIds)).map((record) => ({
    record,
    timeOf: (key) => times.get(record.playerId)?.[key] ?? 0,
  }));
}
