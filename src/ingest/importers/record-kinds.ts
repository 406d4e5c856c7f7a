import { InputError } from '../../errors.js';
import { looseName, quoted } from '../records.js';
import type { FileLayout } from './importer.js';

/** Players and clans both have a tag, a name and trophies. These fields, as `looseName` spells them, only one of them has. */
const OF_PLAYERS = /^(?:role|explevel|townhalllevel|namecolor|donationsreceived|brawlers)$/;
const OF_CLANS = /^(?:memberlist|members|nummembers|membercount|requiredtrophies|warfrequency|warwins)$/;
const PLAYER_KEY = /^(?:player|member|user)?(?:tag|id)$|^(?:player|member|user)(?:name)?$/;

/** Refuses a file of players that is imported as clans, and the reverse. */
export function refuseOtherKind(
  kind: 'players' | 'clans',
  { firstValues, columns }: FileLayout<string>,
): void {
  const having = (fields: RegExp): string | undefined =>
    [...firstValues.keys()].find((name) => fields.test(looseName(name)));
  const [ofPlayers, ofClans] = [having(OF_PLAYERS), having(OF_CLANS)];
  const namesOnlyClans =
    /^(?:clan|club|guild)/.test(looseName(columns.tag ?? '')) && having(PLAYER_KEY) === undefined;
  if (kind === 'clans' && !namesOnlyClans && ofPlayers !== undefined && ofClans === undefined) {
    throw new InputError(
      `These are a clan's members, or other players, and not clans: they have ${quoted(ofPlayers)}. ` +
        'Import them as players. If they are clans, name their column with --column tag=<header>.',
    );
  }
  if (kind === 'players' && columns.player === 'tag' && ofClans !== undefined && ofPlayers === undefined) {
    throw new InputError(
      `These are clans, and not players: they have ${quoted(ofClans)}. Import them as clans. If they are players, pass --column player=tag.`,
    );
  }
}
