import { InputError } from '../../errors.js';
import { looseName, quoted } from '../records.js';
import type { FileLayout } from './importer.js';

/* Players and clans both have a tag, a name and trophies. These patterns tell them apart by their other column names. */

/** Matches a column that only players have, as `looseName` spells it, such as `explevel`. */
const PLAYER_ONLY_COLUMN = /^(?:role|explevel|townhalllevel|namecolor|donationsreceived|brawlers)$/;
/** Matches a column that only clans have, such as `memberlist`. */
const CLAN_ONLY_COLUMN =
  /^(?:memberlist|members|nummembers|membercount|requiredtrophies|warfrequency|warwins)$/;
/** Matches a column that may identify a player, such as `tag`, `playerid` or `username`. */
const PLAYER_KEY = /^(?:player|member|user)?(?:tag|id)$|^(?:player|member|user)(?:name)?$/;

/** Refuses a file of players that is imported as clans, and the reverse. */
export function refuseOtherKind(
  kind: 'players' | 'clans',
  { firstValues, columns }: FileLayout<string>,
): void {
  const findColumn = (fields: RegExp): string | undefined =>
    [...firstValues.keys()].find((name) => fields.test(looseName(name)));
  const [playerColumn, clanColumn] = [findColumn(PLAYER_ONLY_COLUMN), findColumn(CLAN_ONLY_COLUMN)];
  // A table keyed by a column such as `clan_tag` or `guildId`, with no player column, is about clans.
  const namesOnlyClans =
    /^(?:clan|club|guild)/.test(looseName(columns.tag ?? '')) && findColumn(PLAYER_KEY) === undefined;
  if (kind === 'clans' && !namesOnlyClans && playerColumn !== undefined && clanColumn === undefined) {
    throw new InputError(
      `These are a clan's members, or other players, and not clans: they have ${quoted(playerColumn)}. ` +
        'Import them as players. If they are clans, name their column with --column tag=<header>.',
    );
  }
  if (
    kind === 'players' &&
    columns.player === 'tag' &&
    clanColumn !== undefined &&
    playerColumn === undefined
  ) {
    throw new InputError(
      `These are clans, and not players: they have ${quoted(clanColumn)}. Import them as clans. If they are players, pass --column player=tag.`,
    );
  }
}
