import sql from 'sql-template-tag';
import { looseName } from '../analytics/words.js';
import type { AttributionSetting, Game } from '../entities/game.js';
import { query, type Db } from './database.js';
import { samplePropertyNames } from './events/catalogue.js';

const SAMPLED_PLAYERS = 1000;

/** The fields of players that say where they came from. Null where there is none. */
export type Attribution = Record<keyof AttributionSetting, string | null>;

/** The usual names of each property, best first, as `looseName` spells them. */
const USUAL_NAMES: Record<keyof Attribution, string> = {
  campaignProperty:
    'installcampaign initialutmcampaign campaign campaignname utmcampaign afcampaign acquisitioncampaign adjustcampaign ' +
    'trafficsourcename contextcampaignname campaignid afcid',
  sourceProperty:
    'mediasource installsource installpublisher initialutmsource utmsource adjustnetwork acquisitionsource ' +
    'trafficsourcesource contextcampaignsource adnetwork network source channel',
  countryProperty: 'installcountry country countrycode geocountry geoipcountrycode contextlocationcountry',
};

/** On an event these mean something else, such as the network that showed an ad or the button that opened a shop. */
const ONLY_OF_PLAYERS = ['adnetwork', 'network', 'source', 'channel'];

/**
 * Completes an attribution with the properties that have the usual names. A property of players is taken before one of their
 * events, of which each player's first value counts.
 */
export async function findAttribution(db: Db, game: Game, given: AttributionSetting): Promise<Attribution> {
  let ofEvents: string[] | undefined;
  async function find(role: keyof Attribution): Promise<string | null> {
    const named = given[role] ?? game.attributionSetting?.[role];
    if (named != null) return named;
    const usual = USUAL_NAMES[role].split(' ');
    const best = (names: string[], allowed = usual): string | undefined =>
      allowed.flatMap((each) => names.filter((name) => looseName(name) === each).sort())[0];
    const own = best(await playerPropertiesLike(db, game, usual));
    if (own !== undefined) return own;
    ofEvents ??= await samplePropertyNames(db, game, null);
    const logged = best(
      ofEvents,
      usual.filter((name) => !ONLY_OF_PLAYERS.includes(name)),
    );
    return logged === undefined ? null : `$first:${logged}`;
  }
  return {
    campaignProperty: await find('campaignProperty'),
    sourceProperty: await find('sourceProperty'),
    countryProperty: await find('countryProperty'),
  };
}

/** Lists the properties of some players who have one of these names. It scans all the players only if few have. */
async function playerPropertiesLike(db: Db, game: Game, usual: readonly string[]): Promise<string[]> {
  const rows = await query<{ name: string }>(
    db,
    sql`SELECT DISTINCT jsonb_object_keys(properties) AS name FROM (
          SELECT properties FROM players
          WHERE game_id = ${game.id} AND translate(lower(properties::text), ' _-.$[]', '') ~ ${`"(${usual.join('|')})":`}
          LIMIT ${SAMPLED_PLAYERS}
        ) sample`,
  );
  return rows.map(({ name }) => name);
}
