import DataLoader from 'dataloader';
import type { Battle } from '../entities/battle.js';
import type { Clan } from '../entities/clan.js';
import type { Event } from '../entities/event.js';
import type { Experiment } from '../entities/experiment.js';
import type { Game } from '../entities/game.js';
import type { Player } from '../entities/player.js';
import type { SubjectKind } from '../entities/subject.js';
import { canonicalIfTag } from '../entities/tag.js';
import type { Prediction } from '../reports/models/predictions.js';
import { BATTLES, EVENTS, pagePlayersActivity } from '../store/activity-pages.js';
import { countPlayersBattles } from '../store/battles.js';
import { findClans } from '../store/clans/lists.js';
import type { Db } from '../store/database.js';
import { assignVariants } from '../store/experiments/assign.js';
import { runningExperiments } from '../store/experiments/experiments.js';
import { gameById } from '../store/games.js';
import {
  findLabelledPlayers,
  readLabelSources,
  type LabelledPlayer,
  type LabelSources,
} from '../store/models/labels.js';
import { listSegments, type ModelSegment } from '../store/models/segments.js';
import type { Page, PageRequest } from '../store/paging.js';
import {
  countClansMembers,
  findPlayerHistories,
  findPlayers,
  matchPlayers,
  pageClansMembers,
  type PlayerHistory,
} from '../store/players.js';
import type { Services } from './services.js';
import type { BatchFunction } from './shared-loaders.js';

interface PlayerKey {
  gameId: number;
  playerId: string;
}

/** One request's DataLoaders. They batch the lookups of one kind, for many players or clans, into one SQL statement. */
export class Loaders {
  private readonly loaders = new Map<string, DataLoader<string, unknown>>();
  private readonly champions = new Map<number, Promise<LabelSources>>();
  private readonly db: Db;

  constructor(private readonly services: Pick<Services, 'db' | 'predictions' | 'lookups' | 'sharedLoaders'>) {
    this.db = services.db;
  }

  game(id: number): Promise<Game> {
    return this.load(['game', id], '', async () => [
      await this.services.lookups.get(`game #${id}`, () => gameById(this.db, id)),
    ]);
  }

  /** Finds a player by id. An id that matches nobody is tried again as a Supercell tag, in upper case and with `#`. */
  player({ gameId, playerId }: PlayerKey): Promise<Player | null> {
    return this.load(['player', gameId], playerId, async (ids) =>
      alignToKeys(
        ids,
        await findPlayers(this.db, gameId, withNormalisedTags(ids)),
        (player) => player.playerId,
        canonicalIfTag,
      ),
    );
  }

  clan(gameId: number, tag: string): Promise<Clan | null> {
    return this.load(['clan', gameId], tag, async (tags) =>
      alignToKeys(
        tags,
        await findClans(this.db, gameId, withNormalisedTags(tags)),
        (clan) => clan.tag,
        canonicalIfTag,
      ),
    );
  }

  members({ gameId, tag }: Clan, page: PageRequest): Promise<Page<Player>> {
    return this.load(['members', gameId, page], tag, (tags) => pageClansMembers(this.db, gameId, tags, page));
  }

  memberCount({ gameId, tag }: Clan): Promise<number> {
    return this.load(['memberCount', gameId], tag, async (tags) =>
      alignToKeys(tags, await countClansMembers(this.db, gameId, tags), (row) => row.tag).map(
        (row) => row?.count ?? 0,
      ),
    );
  }

  /** Predicts for one player or clan with the champion of the predictor named `model`. `key` is the id or the tag. */
  prediction(gameId: number, subject: SubjectKind, model: string, key: string): Promise<Prediction | null> {
    return this.load(['prediction', gameId, subject, model], key, async (keys) =>
      this.services.predictions.predictStored(await this.game(gameId), subject, model, keys),
    );
  }

  /** The player's variant in the experiment with this key. Null if it isn't running, or the player is not in it. */
  async variant({ gameId, playerId }: PlayerKey, key: string): Promise<string | null> {
    const experiment = (await this.runningExperiments(gameId)).find((each) => each.key === key);
    if (!experiment) return null;
    return this.load(['variant', gameId, key], playerId, async (ids) =>
      assignVariants(this.db, await this.game(gameId), experiment, ids),
    );
  }

  isInCohort({ gameId, playerId }: PlayerKey, cohort: string): Promise<boolean> {
    return this.load(['cohort', gameId, cohort], playerId, async (ids) => {
      const members = await matchPlayers(this.db, await this.game(gameId), { cohort }, ids);
      return ids.map((id) => members.has(id));
    });
  }

  runningExperiments(gameId: number): Promise<Experiment[]> {
    return this.load(['experiments', gameId], '', async () => [
      await this.services.lookups.get(`experiments ${gameId}`, () => runningExperiments(this.db, gameId)),
    ]);
  }

  /** The player's start day, active days and preferred mode. Null until a refresh has summarised the player. */
  history({ gameId, playerId }: PlayerKey): Promise<PlayerHistory | null> {
    return this.load(['history', gameId], playerId, async (ids) =>
      alignToKeys(ids, await findPlayerHistories(this.db, gameId, ids), (history) => history.playerId),
    );
  }

  battles({ gameId, playerId }: PlayerKey, page: PageRequest): Promise<Page<Battle>> {
    return this.load(['battles', gameId, page], playerId, (ids) =>
      pagePlayersActivity(this.db, BATTLES, gameId, ids, page),
    );
  }

  battleCount({ gameId, playerId }: PlayerKey): Promise<number> {
    return this.load(['battleCount', gameId], playerId, async (ids) =>
      alignToKeys(ids, await countPlayersBattles(this.db, gameId, ids), (row) => row.playerId).map(
        (row) => row?.count ?? 0,
      ),
    );
  }

  events({ gameId, playerId }: PlayerKey, page: PageRequest): Promise<Page<Event>> {
    return this.load(['events', gameId, page], playerId, (ids) =>
      pagePlayersActivity(this.db, EVENTS, gameId, ids, page),
    );
  }

  /**
   * The champion models whose labels (segments and scores) the game serves. A request keeps those that it first saw, so
   * that one response never mixes the labels of two versions.
   */
  labelSources(gameId: number): Promise<LabelSources> {
    const { db, lookups } = this.services;
    let sources = this.champions.get(gameId);
    if (!sources)
      this.champions.set(
        gameId,
        (sources = lookups.get(`champions ${gameId}`, () => readLabelSources(db, gameId))),
      );
    return sources;
  }

  /** Finds a player's segments and scores without reading their profile. These lookups are batched across requests. */
  async labelledPlayer({ gameId, playerId }: PlayerKey): Promise<LabelledPlayer | null> {
    const { db, sharedLoaders } = this.services;
    const sources = await this.labelSources(gameId);
    return sharedLoaders.load(sources, playerId, async (ids) =>
      alignToKeys(
        ids,
        await findLabelledPlayers(db, gameId, withNormalisedTags(ids), sources),
        (player) => player.playerId,
        canonicalIfTag,
      ),
    );
  }

  /** Reads a segment's current size. Sizes change with every refresh, so those cached with the champion are stale. */
  async segmentSize({ model, cluster }: ModelSegment): Promise<number> {
    const segments = await this.load(['segments', model.id], '', async () => [
      await listSegments(this.db, model),
    ]);
    return segments[cluster]?.size ?? 0;
  }

  /** Loads `key` with the DataLoader that `loaderKey` identifies. The first call creates that loader from `batch`. */
  private load<Value>(loaderKey: unknown[], key: string, batch: BatchFunction<Value>): Promise<Value> {
    const name = JSON.stringify(loaderKey);
    let loader = this.loaders.get(name);
    if (!loader) this.loaders.set(name, (loader = new DataLoader<string, unknown>(batch)));
    return loader.load(key) as Promise<Value>;
  }
}

/** The ids as they were given, plus the normal spelling of each one that looks like a Supercell tag. */
function withNormalisedTags(ids: readonly string[]): string[] {
  return [...new Set([...ids, ...ids.map(canonicalIfTag)])];
}

/**
 * Returns the row of each key, or null, in the order of `keys`, as DataLoader requires. A key without a row is tried
 * again as `normalise(key)`.
 */
function alignToKeys<Row>(
  keys: readonly string[],
  rows: Row[],
  keyOf: (row: Row) => string,
  normalise = (key: string): string => key,
): (Row | null)[] {
  const byKey = new Map(rows.map((row) => [keyOf(row), row]));
  return keys.map((key) => byKey.get(key) ?? byKey.get(normalise(key)) ?? null);
}
