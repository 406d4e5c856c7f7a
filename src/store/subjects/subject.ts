import { CLAN_COLUMNS } from '../../entities/clan.js';
import type { Condition } from '../../entities/condition.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import type { SubjectColumn, SubjectKind } from '../../entities/subject.js';
import { clanFields } from '../clans/fields.js';
import type { Db } from '../database.js';
import type { Fields } from '../fields.js';
import { resolveFeatures } from '../models/resolve-features.js';
import { lookUpFields, playerFields } from '../player-fields.js';
import { PlayerTable } from '../player-sets/player-table.js';
import { resolvePlayerFilter } from '../player-sets/resolve.js';
import { POSTGRES_SCHEMA } from '../reads/postgres.js';
import { readsOf } from '../reads/reads.js';
import type { NumberColumn, SubjectSelection, TextColumn } from '../reads/selection.js';

/** A set of a game's players or clans, treated as a table to profile, compare or train a model on. */
export interface Subject {
  game: Game;
  /** What to call one row in messages. */
  noun: 'player' | 'clan';
  selection: SubjectSelection;
  fields: Fields;
  /** The columns that the table has apart from custom properties. */
  builtIn: SubjectColumn[];
}

const PLAYER_COLUMNS: SubjectColumn[] = [
  { name: '$activeDays', type: 'NUMBER' },
  { name: '$preferredMode', type: 'TEXT' },
  { name: '$clanMembership', type: 'TEXT' },
];

/** Makes the subject for those of a game's players or clans that match some conditions. */
export async function subjectOf(
  db: Db,
  game: Game,
  kind: SubjectKind,
  conditions?: Condition[] | null,
): Promise<Subject> {
  if (kind === 'PLAYERS') {
    const selection = {
      rows: 'players',
      players: await resolvePlayerFilter(readsOf(db, game), { conditions }),
      lookups: await lookUpFields(db, game, ['$daysInactive']),
    } as const;
    return {
      game,
      noun: 'player',
      selection,
      fields: playerFields(new PlayerTable(POSTGRES_SCHEMA, game)),
      builtIn: PLAYER_COLUMNS,
    };
  }
  const builtIn = Object.entries({ tag: 'text', ...CLAN_COLUMNS }).map(([name, type]): SubjectColumn => ({
    name,
    type: type === 'text' ? 'TEXT' : type === 'boolean' ? 'BOOLEAN' : 'NUMBER',
  }));
  return { game, noun: 'clan', selection: { rows: 'clans', conditions }, fields: clanFields(), builtIn };
}

/**
 * Converts a subject's column to a column that reads can select: a double for a number, and text for anything else. In
 * a numeric column true counts as 1, and any other value of the wrong type is missing.
 */
export function columnOf({ name, type }: SubjectColumn): TextColumn | NumberColumn {
  return type === 'NUMBER' ? { double: name } : type === 'BOOLEAN' ? { boolean: name } : { text: name };
}

/** Adds features to a subject of players, as columns of the same names. They replace any that were added before. */
export async function withFeatures(
  db: Db,
  subject: Subject,
  definitions: readonly FeatureDefinition[],
): Promise<Subject> {
  if (definitions.length === 0) return subject;
  const features = await resolveFeatures(db, subject.game, definitions);
  return { ...subject, selection: { ...subject.selection, features } };
}

export function columnOfFeature({ name, kind }: FeatureDefinition): SubjectColumn {
  return { name, type: kind === 'FLAG' ? 'BOOLEAN' : 'NUMBER' };
}

/** Narrows a subject to the rows that have a value in a column. */
export function whereNotNull(subject: Subject, column: SubjectColumn): Subject {
  return { ...subject, selection: { ...subject.selection, has: { column: columnOf(column) } } };
}
