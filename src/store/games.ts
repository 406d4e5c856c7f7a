import { isDeepStrictEqual } from 'node:util';
import sql, { type Sql } from 'sql-template-tag';
import type { BattleFormat } from '../entities/battle.js';
import type { EconomySetting } from '../entities/economy-setting.js';
import { Game, type AttributionSetting } from '../entities/game.js';
import type { LevelSetting } from '../entities/level-setting.js';
import { InputError, NotFoundError } from '../errors.js';
import { logNotice } from './change-log.js';
import { columnsOf, query, type Db } from './database.js';
import { checkCurrency, settlePendingBase } from './exchange-rates.js';
import { expiredMessage } from './expiry/require-raw-rows.js';
import { checkAttribution, checkEconomySetting, checkLevelSetting } from './gameplay-settings.js';
import { lockGame, lockGameSettings } from './locks.js';
import { announceChange } from './lookup-cache.js';
import { changedRevenueSettings, type RevenueChanges } from './revenue-settings.js';
import { markAllDaysChanged, markAllPlayersChanged } from './summaries/changes.js';

const MAX_KEPT_DAYS = 36_500;

export interface NewGame {
  slug: string;
  name?: string | null;
  timezone?: string | null;
}

/** Changes to a game's settings. A field that is left out keeps its value, and so does a null, except where noted. */
export interface GameChanges extends RevenueChanges {
  name?: string | null;
  timezone?: string | null;
  modeFormats?: Record<string, BattleFormat> | null;
  /** Null stops the conversion of currencies. */
  reportingCurrency?: string | null;
  /** Null removes the setting. */
  attributionSetting?: AttributionSetting | null;
  /** Null removes the setting. */
  levelSetting?: LevelSetting | null;
  /** Null removes the setting. */
  economySetting?: EconomySetting | null;
  /** How many days of raw events and battles to keep. Null stops any more from expiring. */
  keepEventsDays?: number | null;
}

export function listGames(db: Db): Promise<Game[]> {
  return db.find(Game, { order: { slug: 'ASC' } });
}

export function findGame(db: Db, slug: string): Promise<Game | null> {
  return db.findOneBy(Game, { slug });
}

export function gameById(db: Db, id: number): Promise<Game> {
  return db.findOneByOrFail(Game, { id });
}

export async function requireGame(db: Db, slug: string): Promise<Game> {
  return (await findGame(db, slug)) ?? noSuchGame(slug);
}

export function noSuchGame(slug: string): never {
  throw new NotFoundError(
    `There is no game ${JSON.stringify(slug)}. Importing a file or createGame makes one.`,
  );
}

/** Validates a new game without storing it. Returns it with defaults filled in, and its time zone as Postgres spells it. */
export async function checkNewGame(db: Db, game: NewGame): Promise<Pick<Game, 'slug' | 'name' | 'timezone'>> {
  if (!/^[a-z0-9][\w-]{0,63}$/i.test(game.slug)) {
    throw new InputError(
      `${JSON.stringify(game.slug)} can't be a game's slug. Use up to 64 letters, digits, hyphens and underscores.`,
    );
  }
  const timezone = await requireTimezone(db, game.timezone ?? 'UTC');
  return { slug: game.slug, name: game.name?.trim() || game.slug, timezone };
}

/** Creates a game and returns it, or returns null if the slug is taken. */
export async function createGameIfNew(db: Db, game: NewGame): Promise<Game | null> {
  const { slug, name, timezone } = await checkNewGame(db, game);
  const [created] = await query<Game>(
    db,
    sql`WITH created AS (
          INSERT INTO games (slug, name, timezone) VALUES (${slug}, ${name}, ${timezone})
          ON CONFLICT (slug) DO NOTHING RETURNING *
        ), summary AS (
          INSERT INTO game_summaries (game_id) SELECT id FROM created
        )
        SELECT ${columnsOf(db, Game, 'created')} FROM created`,
  );
  return created ?? null;
}

export async function createGame(db: Db, game: NewGame): Promise<Game> {
  const created = await createGameIfNew(db, game);
  if (!created) throw new InputError(`There is already a game ${JSON.stringify(game.slug)}.`);
  return created;
}

/**
 * Changes a game's settings and returns the updated game. A new time zone, mode format or revenue setting marks every
 * player as changed, so that the next refresh rewrites their summaries.
 */
export async function updateGame(pool: Db, game: Game, changes: GameChanges): Promise<Game> {
  const timezone = changes.timezone == null ? null : await requireTimezone(pool, changes.timezone);
  const modeFormats = changes.modeFormats ? JSON.stringify(changes.modeFormats) : null;
  const currency =
    changes.reportingCurrency == null ? changes.reportingCurrency : checkCurrency(changes.reportingCurrency);
  const { attributionSetting, levelSetting, economySetting, keepEventsDays } = changes;
  if (levelSetting) checkLevelSetting(levelSetting);
  if (economySetting) checkEconomySetting(economySetting);
  if (keepEventsDays != null && (keepEventsDays < 1 || keepEventsDays > MAX_KEPT_DAYS))
    throw new InputError(`Events can be kept for 1 to ${MAX_KEPT_DAYS} days, or for ever.`);
  if (attributionSetting) checkAttribution(attributionSetting);

  return pool.transaction(async (db) => {
    await query(db, sql`SET LOCAL statement_timeout = 0`);
    await lockGameSettings(db, game.id, 'exclusive');
    const current = await gameById(db, game.id);
    refuseChangeAfterExpiry(current, { ...changes, timezone });
    const revenue = await changedRevenueSettings(db, current, changes);
    await query(
      db,
      sql`UPDATE games
          SET name = coalesce(${changes.name?.trim() || null}, name),
              timezone = coalesce(${timezone}, timezone),
              mode_formats = coalesce(${modeFormats}, mode_formats),
              revenue_settings = ${jsonUnlessLeftOut(revenue, sql`revenue_settings`)},
              reporting_currency = ${currency === undefined ? sql`reporting_currency` : currency},
              attribution_setting = ${jsonUnlessLeftOut(attributionSetting, sql`attribution_setting`)},
              level_setting = ${jsonUnlessLeftOut(levelSetting, sql`level_setting`)},
              economy_setting = ${jsonUnlessLeftOut(economySetting, sql`economy_setting`)},
              keep_events_days = ${keepEventsDays === undefined ? sql`keep_events_days` : keepEventsDays}
          WHERE id = ${game.id}`,
    );
    if (currency) await settlePendingBase(db, game.id, currency);
    if (modeFormats ?? timezone) {
      // This waits for the writes under way, so that no row is stored with the old settings afterwards.
      await lockGame(db, game.id, 'writes', 'exclusive');
      await markAllDaysChanged(db, game.id);
      await logNotice(db, game.id, 'restart');
    }
    if (modeFormats || timezone || revenue) await markAllPlayersChanged(db, game.id);
    if (modeFormats) {
      const format = sql`coalesce(${modeFormats}::jsonb ->> mode, detected_format)`;
      await query(
        db,
        sql`UPDATE battles SET format = ${format} WHERE game_id = ${game.id} AND format <> ${format}`,
      );
    }
    await announceChange(db);
    return gameById(db, game.id);
  });
}

/** Builds the new value of a jsonb column, which stays as it is if the value is undefined. */
function jsonUnlessLeftOut(value: object | null | undefined, column: Sql): Sql {
  return value === undefined ? column : sql`${value && JSON.stringify(value)}`;
}

/** Once days have expired, refuses to change a setting by which they were summarised. Their raw rows are gone. */
function refuseChangeAfterExpiry(game: Game, { timezone, modeFormats }: GameChanges): void {
  if (game.firstKeptDay === null) return;
  const setting =
    (timezone && timezone !== game.timezone && 'time zone') ||
    (modeFormats && !isDeepStrictEqual(modeFormats, game.modeFormats) && 'list of formats');
  if (setting) throw new InputError(`${expiredMessage(game)}, and a new ${setting} would need them.`);
}

/**
 * Validates a time zone, and returns its name as Postgres spells it. Files are read in Node and days are counted in
 * Postgres, so both must know the zone. Only UTC and Area/Location names are accepted: Postgres reads `CET` as an offset
 * without summer time, and `+05:30` with the opposite sign.
 */
export async function requireTimezone(db: Db, name: string): Promise<string> {
  if (name.toUpperCase() === 'UTC') return 'UTC';
  const [zone] = await query<{ name: string }>(
    db,
    sql`SELECT name FROM pg_timezone_names WHERE lower(name) = lower(${name}) AND name LIKE '%/%'`,
  );
  if (zone && isKnownToNode(zone.name)) return zone.name;
  throw new InputError(
    `${JSON.stringify(name)} is not a time zone. Use UTC or an IANA name such as Europe/Helsinki.`,
  );
}

function isKnownToNode(timeZone: string): boolean {
  try {
    Intl.DateTimeFormat('en', { timeZone });
    return true;
  } catch {
    return false;
  }
}
