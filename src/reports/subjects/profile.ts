import { share } from '../../analytics/share.js';
import type { Condition } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import type { Json } from '../../entities/json.js';
import type { SubjectColumn, SubjectKind } from '../../entities/subject.js';
import type { Db } from '../../store/database.js';
import { countColumn, QUANTILES, type ColumnCounts } from '../../store/subjects/profile.js';
import { subjectOf, type Subject } from '../../store/subjects/subject.js';
import { allColumns, checkFields, namedColumns } from './columns.js';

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
  histogram: { from: number; to: number; count: number }[];
}

/** The rows that a question is about, and the columns that it names, or else all. */
export async function openColumns(
  db: Db,
  game: Game,
  question: ColumnsQuestion,
  warnings: string[],
): Promise<{ everyone: Subject; subject: Subject; columns: SubjectColumn[] }> {
  const everyone = await subjectOf(db, game, question.subject);
  await checkFields(
    db,
    everyone,
    (question.conditions ?? []).map(({ field }) => field),
  );
  return {
    everyone,
    subject: await subjectOf(db, game, question.subject, question.conditions),
    columns: question.fields?.length
      ? await namedColumns(db, everyone, question.fields)
      : await allColumns(db, everyone, warnings),
  };
}

export async function profileColumns(
  pool: Db,
  game: Game,
  question: ColumnsQuestion,
): Promise<{ rows: number; columns: ColumnProfile[]; warnings: string[] }> {
  return pool.transaction('REPEATABLE READ', async (db) => {
    const warnings: string[] = [];
    const { subject, columns } = await openColumns(db, game, question, warnings);
    const counts: ColumnCounts[] = [];
    for (const column of columns) counts.push(await countColumn(db, subject, column));
    return {
      rows: counts[0]!.rows,
      columns: columns.map((column, place) => profileOf(column, counts[place]!)),
      warnings,
    };
  });
}

function profileOf(
  column: SubjectColumn,
  { rows, present, distinctValues, commonValues, numbers }: ColumnCounts,
): ColumnProfile {
  const { min = null, max = null, mean = null, deviation = null, quantiles = [] } = numbers ?? {};
  const trues = commonValues?.find(({ value }) => value === 'true')?.count ?? 0;
  return {
    ...column,
    count: present,
    missingShare: share(rows - present, rows),
    distinctValues,
    commonValues: (commonValues ?? []).map(({ value, count }) => ({
      value: column.type === 'BOOLEAN' ? value === 'true' : value,
      count,
    })),
    ...{ min, max, deviation },
    mean: column.type === 'BOOLEAN' ? share(trues, present) : mean,
    quantiles: quantiles.map((value, place) => ({ share: QUANTILES[place]!, value })),
    histogram: numbers ? histogramOf(numbers) : [],
  };
}

function histogramOf({
  min,
  binWidth,
  bins,
}: NonNullable<ColumnCounts['numbers']>): ColumnProfile['histogram'] {
  const counts = new Map(bins);
  return Array.from({ length: Math.max(...counts.keys()) + 1 }, (_, bin) => ({
    from: min + bin * binWidth,
    to: min + (bin + 1) * binWidth,
    count: counts.get(bin) ?? 0,
  }));
}
