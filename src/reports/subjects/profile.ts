import {
  mostFrequent,
  histogramOf,
  quantileOf,
  totalCount,
  summarise,
  type HistogramBin,
} from '../../analytics/distribution.js';
import { ratioOrNull } from '../../analytics/ratio-or-null.js';
import type { Condition } from '../../entities/condition.js';
import type { Json } from '../../entities/json.js';
import type { SubjectColumn, SubjectKind } from '../../entities/subject.js';
import { groupsOf, type Reads } from '../../store/reads/reads.js';
import { columnOf, whereNotNull, subjectOf, type Subject } from '../../store/subjects/subject.js';
import { allColumns, checkFields, namedColumns } from './columns.js';
import { countRows, countValues } from './values.js';

const QUANTILES = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];
export const HISTOGRAM_BINS = 20;
export const COMMON_VALUES = 10;

export interface ColumnsQuestion {
  subject: SubjectKind;
  conditions?: Condition[] | null;
  fields?: string[] | null;
}

export interface ColumnProfile extends SubjectColumn {
  count: number;
  missingShare: number | null;
  distinctValues: number;
  commonValues: { value: Json; count: number }[];
  min: number | null;
  max: number | null;
  mean: number | null;
  deviation: number | null;
  quantiles: { share: number; value: number }[];
  histogram: HistogramBin[];
}

/**
 * Resolves a question about a table of players or clans. `everyone` is all of the rows, `subject` is those that pass the
 * conditions, and `columns` are the named fields, or else all columns.
 */
export async function resolveColumns(
  reads: Reads,
  question: ColumnsQuestion,
  warnings: string[],
): Promise<{ everyone: Subject; subject: Subject; columns: SubjectColumn[] }> {
  const { db, game } = reads;
  const everyone = await subjectOf(db, game, question.subject);
  await checkFields(
    reads,
    everyone,
    (question.conditions ?? []).map(({ field }) => field),
  );
  return {
    everyone,
    subject: await subjectOf(db, game, question.subject, question.conditions),
    columns: question.fields?.length
      ? await namedColumns(reads, everyone, question.fields)
      : await allColumns(reads, everyone, warnings),
  };
}

/** Computes descriptive statistics for each column of a game's players or clans. */
export async function profileColumns(
  reads: Reads,
  question: ColumnsQuestion,
): Promise<{ rows: number; columns: ColumnProfile[]; warnings: string[] }> {
  const warnings: string[] = [];
  const { subject, columns } = await resolveColumns(reads, question, warnings);
  const rows = await countRows(reads, subject);
  const profiles: ColumnProfile[] = [];
  for (const column of columns) {
    const found = await (column.type === 'NUMBER' ? profileNumbers : profileTexts)(reads, subject, column);
    profiles.push({
      ...column,
      ...NO_VALUES,
      ...found,
      missingShare: ratioOrNull(rows - (found.count ?? 0), rows),
    });
  }
  return { rows, columns: profiles, warnings };
}

const NO_VALUES: Omit<ColumnProfile, keyof SubjectColumn | 'missingShare'> = {
  ...{ count: 0, distinctValues: 0, commonValues: [], quantiles: [], histogram: [] },
  ...{ min: null, max: null, mean: null, deviation: null },
};

/** Profiles a numeric column. Every statistic comes from the count of each value, so the rows are read once. */
async function profileNumbers(
  reads: Reads,
  subject: Subject,
  column: SubjectColumn,
): Promise<Partial<ColumnProfile>> {
  const counted = await countValues(reads, subject, column);
  if (!counted) return {};
  return {
    ...summarise(counted),
    count: totalCount(counted),
    distinctValues: counted.values.length,
    commonValues: mostFrequent(counted, COMMON_VALUES),
    quantiles: QUANTILES.map((each) => ({ share: each, value: quantileOf(counted, each) })),
    histogram: histogramOf(counted, HISTOGRAM_BINS),
  };
}

/** Profiles a text or boolean column. A boolean's mean is the fraction of its values that are true. */
async function profileTexts(
  reads: Reads,
  subject: Subject,
  column: SubjectColumn,
): Promise<Partial<ColumnProfile>> {
  const known = whereNotNull(subject, column);
  const count = await countRows(reads, known);
  const groups = await groupsOf(reads, {
    selection: known.selection,
    keys: [columnOf(column)],
    measures: [{ aggregate: 'COUNT' }, { aggregate: 'GROUPS' }],
    order: [{ measure: 0, ascending: false }, { key: 0 }],
    slice: { offset: 0, limit: COMMON_VALUES },
  });
  const isBoolean = column.type === 'BOOLEAN';
  const commonValues = groups.map(({ key, values }) => ({
    value: isBoolean ? key[0] === 'true' : key[0]!,
    count: values[0] as number,
  }));
  const trues = commonValues.find(({ value }) => value === true)?.count ?? 0;
  return {
    count,
    distinctValues: Number(groups[0]?.values[1] ?? 0),
    commonValues,
    mean: isBoolean ? ratioOrNull(trues, count) : null,
  };
}
