import { currencyPropertyOf } from '../../analytics/currencies.js';
import type { Condition, DateRange } from '../../entities/condition.js';
import { checkRange } from '../../store/days.js';
import { pageEventStats } from '../../store/events/event-stats.js';
import { segmentationOf } from '../../store/events/segment-field.js';
import { eventSpellings } from '../../store/fields.js';
import { checkGrouping, isCount, type Grouping } from '../../store/groups.js';
import type { PageRequest } from '../../store/paging.js';
import type { Reads } from '../../store/reads/reads.js';
import { compileAudience, type AudienceQuestion } from '../audience.js';
import { groupTable, type GroupTable } from '../group-table.js';
import { EventNameChecker } from './event-name-checker.js';

export interface EventStatsQuestion extends Grouping, AudienceQuestion {
  events?: string[] | null;
  during?: DateRange | null;
  conditions?: Condition[] | null;
}

/**
 * Groups a game's events by some fields, and returns one page of the groups with their measures. It warns of unknown
 * names, of measured values that are not numbers, and of amounts that mix currencies.
 */
export async function eventStats(
  reads: Reads,
  question: EventStatsQuestion,
  page: PageRequest,
): Promise<GroupTable> {
  const { db, game } = reads;
  checkGrouping(question);
  checkRange('during', question.during);
  const { groupBy, measures } = question;
  const conditions = question.conditions ?? [];
  const events = question.events?.length ? question.events : null;
  const fields = [...groupBy, ...[...conditions, ...measures].flatMap(({ field }) => field ?? [])];

  const warnings: string[] = [];
  const { players, breakdown } = await compileAudience(reads, question, warnings);
  const segmented = await segmentationOf(db, game, question.where, fields);
  const selection = { rows: 'events', events, conditions, players, breakdown, segmented } as const;
  const nameChecker = new EventNameChecker(reads, warnings);
  await nameChecker.checkEvents(events ?? []);
  const types = await nameChecker.checkProperties(events, fields);
  await nameChecker.checkConditions(events, conditions);
  const measured = [...new Set(measures.flatMap((measure) => (isCount(measure) ? [] : measure.field!)))];
  for (const field of measured) {
    if (types.get(field)?.some((type) => type === 'string' || type === 'array'))
      warnings.push(`Values of ${JSON.stringify(field)} that are not numbers are left out of its measures.`);
  }
  const groupedOrFixedFields = [
    ...groupBy,
    ...conditions.flatMap(({ field, op }) => (op === 'EQ' ? field : [])),
  ];
  for (const currency of await nameChecker.revenueCurrencyProperties(events, measured))
    if (!eventSpellings(currency).some((name) => groupedOrFixedFields.includes(name)))
      warnings.push(
        `These amounts may be in several currencies. Group or filter by ${JSON.stringify(currency)}.`,
      );
  for (const currencyProperty of measured.map(currencyPropertyOf))
    if (
      !groupedOrFixedFields.includes(currencyProperty) &&
      (await nameChecker.hasSeveralValues(events, currencyProperty))
    )
      warnings.push(
        `These amounts are in several currencies. Group or filter by ${JSON.stringify(currencyProperty)}.`,
      );

  return groupTable(
    await pageEventStats(reads, { ...question, selection, during: question.during ?? {} }, page),
    groupBy.map((field) => types.get(field)),
    warnings,
  );
}
