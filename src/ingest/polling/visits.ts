import { MS_PER_DAY } from '../../analytics/calendar.js';
import type { SupercellApiName } from '../../config.js';
import type { Json, Properties } from '../../entities/json.js';
import type { PollKind, PollTarget } from '../../entities/polling.js';
import { isTag } from '../../entities/tag.js';
import type { TargetName } from '../../store/polling/targets.js';
import { isObject } from '../files/parse-json.js';
import { battleImporter } from '../importers/battles.js';
import { clanImporter } from '../importers/clans.js';
import { playerImporter } from '../importers/players.js';
import { readValue } from '../read-value.js';
import type { BattleRecord, ClanRecord, PlayerRecord, RejectionRecord } from '../records.js';
import { RequestError, type ApiResponse } from './api-client.js';

const MS_PER_MINUTE = 60_000;
/** How late a battle can appear in its log. */
const LOG_DELAY_MS = 30 * MS_PER_MINUTE;
/** The minimum time between a player's polls. A full log can span only 43 minutes, of which the log's delay takes 30. */
const MIN_POLL_INTERVAL_MS = 10 * MS_PER_MINUTE;
const MAX_POLL_INTERVAL_MS = MS_PER_DAY / 2;
/** A player's next poll comes after this fraction of the time since their last battle. */
const INTERVAL_PER_IDLE_TIME = 1 / 8;
const CLAN_POLL_INTERVAL_MS = MS_PER_DAY / 4;
const PAGE_SIZE = 200;

/** The records that were fetched in one visit to a poll target (a player, clan, ranking or search). */
export interface VisitResult {
  battles?: BattleRecord[];
  profile?: PlayerRecord | undefined;
  clans?: ClanRecord[];
  rejections?: RejectionRecord[];
  /** Further targets that the visit discovered, such as a player's club. */
  found?: TargetName[];
  /** The cursor of the next page, if the target is a list with more pages. */
  cursor?: string | undefined;
  /** How long to wait before polling the target again. */
  pollIntervalMs: number;
}

/** Fetches a path from the target's API. */
export type Get = (path: string) => Promise<ApiResponse>;
type Visit = (get: Get, target: PollTarget) => Promise<VisitResult>;

const encoded = encodeURIComponent;

/** For each kind of poll target, the API that serves it and the function that fetches it. */
export const VISITS: Record<PollKind, { api: SupercellApiName; visit: Visit }> = {
  PLAYER: { api: 'brawlStars', visit: visitPlayer },
  PLAYER_RANKING: { api: 'brawlStars', visit: listVisit((key) => `/rankings/${key}/players?`, 'PLAYER') },
  CLUB: { api: 'brawlStars', visit: clanVisit('/clubs') },
  CLUB_MEMBERS: { api: 'brawlStars', visit: listVisit((key) => `/clubs/${encoded(key)}/members?`, 'PLAYER') },
  CLUB_RANKING: { api: 'brawlStars', visit: listVisit((key) => `/rankings/${key}/clubs?`, 'CLUB_MEMBERS') },
  CLAN: { api: 'clashOfClans', visit: clanVisit('/clans') },
  CLAN_SEARCH: { api: 'clashOfClans', visit: listVisit((key) => `/clans?${key}&`, 'CLAN') },
  CLAN_RANKING: {
    api: 'clashOfClans',
    visit: listVisit((key) => `/locations/${key}/rankings/clans?`, 'CLAN'),
  },
};

/** Returns the time up to which a player's last poll saw every battle, or null if they have never been polled. */
export function completeUntil({ polledAt }: PollTarget): Date | null {
  return polledAt && new Date(polledAt.getTime() - LOG_DELAY_MS);
}

/** Fetches a player's battle log, and also their profile if it may have changed. */
async function visitPlayer(get: Get, target: PollTarget): Promise<VisitResult> {
  const { key: tag, polledAt } = target;
  const path = `/players/${encoded(tag)}`;
  const source = `poll:/players/${tag}`;
  // The log is a 404 both for a long-idle player and for an unknown tag. Only the profile tells the two apart.
  const response = await get(`${path}/battlelog`).catch((error: unknown) => {
    if (error instanceof RequestError && error.status === 404) return undefined;
    throw error;
  });
  const log = readValue(
    `${source}/battlelog`,
    battleImporter({ player: tag }),
    response ? itemsIn(response.body) : [],
  );
  const lastPlayed = Math.max(0, ...log.records.map(({ playedAt }) => playedAt.getTime()));
  const pollIntervalMs = Math.min(
    MAX_POLL_INTERVAL_MS,
    Math.max(MIN_POLL_INTERVAL_MS, (Date.now() - lastPlayed) * INTERVAL_PER_IDLE_TIME),
  );
  const result = { battles: log.records, rejections: log.rejections, pollIntervalMs };

  // Little in a profile changes without a battle, so otherwise it is asked for once a day.
  const isSameDay = polledAt?.toDateString() === new Date().toDateString();
  if (response && isSameDay && lastPlayed < Number(completeUntil(target))) return result;

  const { records, rejections } = await get(path)
    .then((profile) => readValue(source, playerImporter({}), requireTaggedBody(profile)))
    .catch((error: unknown) => {
      if (!(error instanceof RequestError) || log.records.length === 0) throw error;
      // The battles are kept despite the error: a profile can be fetched later, but they will have left the log by then.
      return { records: [], rejections: [{ source, line: null, reason: error.message, content: '' }] };
    });
  const club = records[0]?.clanTag;
  return {
    ...result,
    profile: records[0],
    rejections: [...log.rejections, ...rejections],
    found: club && isTag(club) ? [{ kind: 'CLUB', key: club }] : [],
  };
}

/** Makes the visit that fetches one clan or club from the API path `collection`. */
function clanVisit(collection: string): Visit {
  return async (get, { key: tag }) => {
    const response = await get(`${collection}/${encoded(tag)}`);
    const { records, rejections } = readValue(
      `poll:${collection}/${tag}`,
      clanImporter({}),
      requireTaggedBody(response),
    );
    return { clans: records, rejections, pollIntervalMs: Math.max(CLAN_POLL_INTERVAL_MS, response.maxAgeMs) };
  };
}

/**
 * Makes the visit that fetches a list of tags, each of which becomes a target of the given kind. Each visit reads one
 * page, so that a restart continues from that page.
 */
function listVisit(pathOf: (key: string) => string, kind: PollKind): Visit {
  return async (get, { key, cursor }) => {
    const { body } = await get(
      `${pathOf(key)}limit=${PAGE_SIZE}${cursor === null ? '' : `&after=${encoded(cursor)}`}`,
    );
    const tags = itemsIn(body).map((item) => (isObject(item) ? item.tag : undefined));
    const after =
      isObject(body.paging) && isObject(body.paging.cursors) ? body.paging.cursors.after : undefined;
    return {
      found: tags.flatMap((tag) => (typeof tag === 'string' && isTag(tag) ? { kind, key: tag } : [])),
      cursor: typeof after === 'string' && after !== cursor && tags.length > 0 ? after : undefined,
      pollIntervalMs: MS_PER_DAY,
    };
  };
}

function itemsIn({ items }: Properties): Json[] {
  if (Array.isArray(items)) return items;
  throw new RequestError("The API's answer has no list of items.", 200);
}

/** Returns the body of a response about a player or a clan. Throws if the body has no tag. */
function requireTaggedBody({ body }: ApiResponse): Properties {
  if (typeof body.tag === 'string') return body;
  throw new RequestError("The API's answer has no tag.", 200);
}
