import { CLAN_COLUMNS } from '../../entities/clan.js';
import type { Condition } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import type { SubjectColumn, SubjectKind } from '../../entities/subject.js';
import { clanFields } from '../clans/fields.js';
import type { Db } from '../database.js';
import type { Fields } from '../fields.js';
import { playerFields } from '../player-fields.js';
import { resolvePlayerFilter } from '../player-filter.js';
import type { NumberColumn, SubjectSelection, TextColumn } from '../reads/selection.js';

/** Some players or clans, as a table. */
export interface Subject {
  game: Game;
  noun: 'player' | 'clan';
  selection: SubjectSelection;
  fields: Fields;
  builtIn: SubjectColumn[];
}

const PLAYER_COLUMNS: SubjectColumn[] = [
  { name: '$activeDays', type: 'NUMBER' },
  { name: '$preferredMode', type: 'TEXT' },
  { name: '$clanMembership', type: 'TEXT' },
];

export async function subjectOf(
  db: Db,
  game: Game,
  kind: SubjectKind,
  conditions?: Condition[] | null,
): Promise<Subject> {
  if (kind === 'PLAYERS') {
    const selection = {
      rows: 'players',
      players: await resolvePlayerFilter(db, game, { conditions }),
    } as const;
    return { game, noun: 'player', selection, fields: playerFields(game), builtIn: PLAYER_COLUMNS };
  }
  const builtIn = Object.entries({ tag: 'text', ...CLAN_COLUMNS }).map(([name, type]): SubjectColumn => ({
    name,
    type: type === 'text' ? 'TEXT' : type === 'boolean' ? 'BOOLEAN' : 'NUMBER',
  }));
  return { game, noun: 'clan', selection: { rows: 'clans', conditions }, fields: clanFields(), builtIn };
}

/** A number as a double, and anything else as text. Among numbers true is 1; any other value of the wrong type is missing. */
export function columnOf({ name, type }: SubjectColumn): TextColumn | NumberColumn {
  return type === 'NUMBER' ? { double: name } : type === 'BOOLEAN' ? { boolean: name } : { text: name };
}

/** The same rows, but only those that have a value in a column. */
export function having(subject: Subject, column: SubjectColumn): Subject {
  return { ...subject, selection: { ...subject.selection, has: { column: columnOf(column) } } };
}
