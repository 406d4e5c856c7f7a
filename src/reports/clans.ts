import type { Clan } from '../entities/clan.js';
import type { Condition } from '../entities/condition.js';
import type { Game } from '../entities/game.js';
import type { SubjectColumn } from '../entities/subject.js';
import { InputError } from '../errors.js';
import { pageClans, pageRanking, type ClanOrder, type RankedClan } from '../store/clans/lists.js';
import { pageClanStats, type ClanStatsQuestion } from '../store/clans/stats.js';
import type { Db } from '../store/database.js';
import type { ValueType } from '../store/events/property-survey.js';
import { checkGrouping, isCount } from '../store/groups.js';
import type { Page, PageRequest } from '../store/paging.js';
import { distinctValues, having } from '../store/subjects/rows.js';
import { subjectOf } from '../store/subjects/subject.js';
import { groupTable, type GroupTable } from './group-table.js';
import { nearestNames } from './nearest-names.js';
import { checkFields, namedColumns } from './subjects/columns.js';

const VALUE_TYPES: Record<SubjectColumn['type'], ValueType[]> = {
  NUMBER: ['number'],
  BOOLEAN: ['boolean'],
  TEXT: [],
};

type Conditions = Condition[] | null | undefined;

async function checkClanFields(
  db: Db,
  game: Game,
  conditions: Conditions,
  others: string[] = [],
): Promise<void> {
  await checkFields(db, await subjectOf(db, game, 'CLANS'), [
    ...(conditions ?? []).map(({ field }) => field),
    ...others,
  ]);
}

export async function listClans(
  db: Db,
  game: Game,
  question: PageRequest & { where?: Conditions; orderBy?: ClanOrder | null },
): Promise<Page<Clan>> {
  await checkClanFields(db, game, question.where, question.orderBy ? [question.orderBy.field] : []);
  return pageClans(db, game.id, question, question);
}

export async function clanStats(
  pool: Db,
  game: Game,
  question: ClanStatsQuestion,
  page: PageRequest,
): Promise<GroupTable> {
  checkGrouping(question);
  const { groupBy, measures } = question;
  if (measures.some(({ aggregate }) => aggregate === 'PLAYERS'))
    throw new InputError("PLAYERS counts events' players. For clans, take the SUM of memberCount.");

  return pool.transaction('REPEATABLE READ', async (db) => {
    const subject = await subjectOf(db, game, 'CLANS');
    await checkClanFields(
      db,
      game,
      question.conditions,
      measures.flatMap(({ field }) => field ?? []),
    );
    const measured = await namedColumns(
      db,
      subject,
      measures.flatMap((measure) => (isCount(measure) ? [] : measure.field!)),
    );
    const warnings = measured.flatMap(({ name, type }) =>
      type === 'TEXT'
        ? `Values of ${JSON.stringify(name)} that are not numbers are left out of its measures.`
        : [],
    );
    const keyTypes = (await namedColumns(db, subject, groupBy)).map(({ type }) => VALUE_TYPES[type]);
    return groupTable(await pageClanStats(db, game.id, question, page), keyTypes, [...new Set(warnings)]);
  });
}

export interface RankingQuestion extends PageRequest {
  by: string;
  location?: string | null;
  where?: Conditions;
}

export async function clanRanking(db: Db, game: Game, question: RankingQuestion): Promise<Page<RankedClan>> {
  const subject = await subjectOf(db, game, 'CLANS');
  await checkClanFields(db, game, question.where);
  const [by, locations] = (await namedColumns(db, subject, [question.by, 'location'])) as [
    SubjectColumn,
    SubjectColumn,
  ];
  if (by.type !== 'NUMBER')
    throw new InputError(`${JSON.stringify(by.name)} is not a number, so clans can't be ranked by it.`);

  const page = await pageRanking(db, game.id, question, question);
  const { location } = question;
  if (page.nodes.length > 0 || location == null) return page;
  const known = (await distinctValues(db, having(subject, locations), locations, 10_000)).map(String);
  if (known.includes(location)) return page;
  throw new InputError(
    `No clan has the location ${JSON.stringify(location)}.${nearestNames(location, known)}`,
  );
}
