import type { Clan } from '../entities/clan.js';
import type { Condition } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import type { SubjectColumn } from '../entities/subject.js';
import { InputError } from '../errors.js';
import { pageClans, pageRanking, type ClanOrder, type RankedClan } from '../store/clans/lists.js';
import type { Db } from '../store/database.js';
import type { ValueType } from '../store/events/property-profile.js';
import { checkGrouping, isCount, pageGroups, type Grouping } from '../store/groups.js';
import type { Page, PageRequest } from '../store/paging.js';
import { readsOf, type Reads } from '../store/reads/reads.js';
import { subjectOf } from '../store/subjects/subject.js';
import { groupTable, type GroupTable } from './group-table.js';
import { nearestNames } from './nearest-names.js';
import { checkFields, namedColumns } from './subjects/columns.js';
import { distinctValues } from './subjects/values.js';

/** For each type of column, the JSON types that a group's key is converted back to from text. */
const VALUE_TYPES: Record<SubjectColumn['type'], ValueType[]> = {
  NUMBER: ['number'],
  BOOLEAN: ['boolean'],
  TEXT: [],
};

type Conditions = Condition[] | null | undefined;

/** Throws if the conditions, or `otherFields`, name a property that no clan has. */
async function checkClanFields(
  reads: Reads,
  conditions: Conditions,
  otherFields: string[] = [],
): Promise<void> {
  await checkFields(reads, await subjectOf(reads.db, reads.game, 'CLANS'), [
    ...(conditions ?? []).map(({ field }) => field),
    ...otherFields,
  ]);
}

export async function listClans(
  db: Db,
  game: Game,
  question: PageRequest & { where?: Conditions; orderBy?: ClanOrder | null },
): Promise<Page<Clan>> {
  await checkClanFields(readsOf(db, game), question.where, question.orderBy ? [question.orderBy.field] : []);
  return pageClans(db, game.id, question, question);
}

export interface ClanStatsQuestion extends Grouping {
  conditions?: Conditions;
}

/** Groups a game's clans by some fields, and returns one page of the groups with their measures. */
export async function clanStats(
  reads: Reads,
  question: ClanStatsQuestion,
  page: PageRequest,
): Promise<GroupTable> {
  checkGrouping(question);
  const { groupBy, measures } = question;
  if (measures.some(({ aggregate }) => aggregate === 'PLAYERS'))
    throw new InputError("PLAYERS counts events' players. For clans, take the SUM of memberCount.");

  const subject = await subjectOf(reads.db, reads.game, 'CLANS');
  await checkClanFields(
    reads,
    question.conditions,
    measures.flatMap(({ field }) => field ?? []),
  );
  const measured = await namedColumns(
    reads,
    subject,
    measures.flatMap((measure) => (isCount(measure) ? [] : measure.field!)),
  );
  const warnings = measured.flatMap(({ name, type }) =>
    type === 'TEXT'
      ? `Values of ${JSON.stringify(name)} that are not numbers are left out of its measures.`
      : [],
  );
  const keyTypes = (await namedColumns(reads, subject, groupBy)).map(({ type }) => VALUE_TYPES[type]);
  const groups = await pageGroups(reads, { rows: 'clans', conditions: question.conditions }, question, page);
  return groupTable(groups, keyTypes, [...new Set(warnings)]);
}

export interface RankingQuestion extends PageRequest {
  by: string;
  location?: string | null;
  where?: Conditions;
}

/** Ranks clans by a numeric field, overall or within one location. A location that no clan has is an error. */
export async function clanRanking(db: Db, game: Game, question: RankingQuestion): Promise<Page<RankedClan>> {
  const subject = await subjectOf(db, game, 'CLANS');
  const reads = readsOf(db, game);
  await checkClanFields(reads, question.where);
  const [by, locations] = (await namedColumns(reads, subject, [question.by, 'location'])) as [
    SubjectColumn,
    SubjectColumn,
  ];
  if (by.type !== 'NUMBER')
    throw new InputError(`${JSON.stringify(by.name)} is not a number, so clans can't be ranked by it.`);

  const page = await pageRanking(db, game.id, question, question);
  const { location } = question;
  if (page.nodes.length > 0 || location == null) return page;
  const known = (await distinctValues(reads, subject, locations, 10_000)).map(String);
  if (known.includes(location)) return page;
  throw new InputError(
    `No clan has the location ${JSON.stringify(location)}.${nearestNames(location, known)}`,
  );
}
