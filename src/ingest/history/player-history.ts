import type { Json, Properties } from '../../entities/json.js';
import type { Db } from '../../store/database.js';
import { Staging } from '../../store/write/staging.js';
import { defineProperty } from '../importers/flat-records.js';
import type { VendorMessage } from '../vendors/vendor.js';
import { linkWriter, traitsWriter, type LinkRecord, type TraitsRecord } from './writers.js';

/** Players are staged once memory holds this many of them and their traits together. */
const MAX_HELD = 100_000;

/** A value, and when it was last seen, in Unix milliseconds. */
interface Dated<Value> {
  value: Value;
  at: number;
}

/** What the rows read so far say about one player. */
interface HeldPlayer {
  /** When each device was first seen with this account. A row without a device is under null. */
  devices: Map<string | null, Date>;
  /** When the id was first seen as a device's, without an account. */
  anonymousSince?: Date;
  name?: Dated<string>;
  installedAt?: Dated<Date>;
  properties: Map<string, Dated<Json>>;
}

/**
 * Gathers the links and profiles in vendors' exports. Nearly every row repeats them, so they are reduced in memory to each
 * link's first time and each trait's newest value before they are staged.
 */
export class PlayerHistory {
  private readonly players = new Map<string, HeldPlayer>();
  private held = 0;

  private constructor(
    readonly links: Staging<LinkRecord>,
    readonly traits: Staging<TraitsRecord>,
  ) {}

  /** Runs `work` with an empty history. `db` must keep its connection. */
  static use<Result>(db: Db, work: (history: PlayerHistory) => Promise<Result>): Promise<Result> {
    return Staging.use(db, linkWriter, (links) =>
      Staging.use(db, traitsWriter, (traits) => work(new PlayerHistory(links, traits))),
    );
  }

  get isFull(): boolean {
    return this.held >= MAX_HELD;
  }

  observe({ userId, anonymousId, at, traits }: VendorMessage): void {
    const player = this.player((userId ?? anonymousId)!);
    const since = userId === null ? player.anonymousSince : player.devices.get(anonymousId);
    if (since === undefined || at < since) {
      if (userId === null) player.anonymousSince = at;
      else player.devices.set(anonymousId, at);
      if (since === undefined) this.held++;
    }
    if (!traits) return;

    const time = at.getTime();
    const { name, installedAt, properties } = traits;
    if (name !== null && time >= (player.name?.at ?? 0)) player.name = { value: name, at: time };
    if (installedAt && !(player.installedAt && player.installedAt.value <= installedAt))
      player.installedAt = { value: installedAt, at: time };
    for (const property in properties) {
      const held = player.properties.get(property);
      if (!held) {
        player.properties.set(property, { value: properties[property]!, at: time });
        this.held++;
      } else if (time >= held.at) {
        held.value = properties[property]!;
        held.at = time;
      }
    }
  }

  /** Stages what is held in memory, as having come from the file with this number. */
  async stage(file: number): Promise<void> {
    for (const [playerId, player] of this.players) {
      const links: LinkRecord[] = [...player.devices].map(([anonymousId, at]) => ({
        userId: playerId,
        anonymousId,
        at,
      }));
      if (player.anonymousSince)
        links.push({ userId: null, anonymousId: playerId, at: player.anonymousSince });
      await this.links.add(links, file);
      await this.traits.add(traitsByTime(playerId, player), file);
    }
    this.players.clear();
    this.held = 0;
  }

  private player(id: string): HeldPlayer {
    let player = this.players.get(id);
    if (!player) this.players.set(id, (player = { devices: new Map(), properties: new Map() }));
    return player;
  }
}

/** Groups a player's traits into one record for each time at which some were last seen. */
function traitsByTime(
  playerId: string,
  { name, installedAt, properties }: HeldPlayer,
): Iterable<TraitsRecord> {
  const records = new Map<number, TraitsRecord>();
  function recordAt(at: number): TraitsRecord {
    const empty: Properties = {};
    if (!records.has(at))
      records.set(at, { playerId, at: new Date(at), name: null, installedAt: null, properties: empty });
    return records.get(at)!;
  }
  for (const [property, { value, at }] of properties)
    defineProperty(recordAt(at).properties, property, value);
  if (name) recordAt(name.at).name = name.value;
  // The earliest install time wins whenever it was seen, so it needs no record of its own.
  if (installedAt)
    (records.values().next().value ?? recordAt(installedAt.at)).installedAt = installedAt.value;
  return records.values();
}
