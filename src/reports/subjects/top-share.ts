import { cohensD, cohensH } from '../../analytics/effect-size.js';
import type { Game } from '../../entities/game.js';
import type { SubjectColumn } from '../../entities/subject.js';
import { InputError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { readSteadily } from '../../store/snapshots.js';
import { countRows, having, readColumns } from '../../store/subjects/rows.js';
import { momentsBySide, valueAtPlace, valuesBySide, type TopSplit } from '../../store/subjects/top-share.js';
import { labelKind, namedColumns, sampleOf } from './columns.js';
import { openColumns, type ColumnsQuestion } from './profile.js';

export const VALUES_PER_FIELD = 5;
/** The share of a rarer value is mostly chance. */
const LEAST_ROWS = 5;

export interface TopShareQuestion extends ColumnsQuestion {
  by: string;
  share: number;
}

export interface Difference {
  field: string;
  /** Null for a number, whose means are compared. */
  value: string | null;
  measure: 'MEAN' | 'SHARE';
  top: number;
  rest: number;
  effectSize: number | null;
}

export interface TopShareReport {
  threshold: number | null;
  topCount: number;
  restCount: number;
  differences: Difference[];
  warnings: string[];
}

/** What sets the highest rows by one number apart from the rest. */
export async function compareTopShare(
  pool: Db,
  game: Game,
  question: TopShareQuestion,
): Promise<TopShareReport> {
  if (!(question.share > 0 && question.share < 1))
    throw new InputError(`share is between 0 and 1, such as 0.1, but is ${question.share}.`);
  return readSteadily(pool, async (db) => {
    const warnings: string[] = [];
    const opened = await openColumns(db, game, question, warnings);
    const [by] = (await namedColumns(db, opened.everyone, [question.by])) as [SubjectColumn];
    if (by.type !== 'NUMBER')
      throw new InputError(`${JSON.stringify(by.name)} is not a number, so nothing is highest by it.`);

    const subject = having(opened.subject, by);
    const rows = await countRows(db, subject);
    if (rows === 0)
      return {
        threshold: null,
        topCount: 0,
        restCount: 0,
        differences: [],
        warnings: [
          `No ${question.conditions?.length ? 'matching ' : ''}${subject.noun} has a value for ${JSON.stringify(by.name)}.`,
        ],
      };
    const wanted = Math.max(1, Math.round(rows * question.share));
    const split = { subject, by, threshold: await valueAtPlace(db, subject, by, wanted) };

    let columns = opened.columns.filter(({ name }) => name !== by.name);
    if (!question.fields?.length) {
      const samples = await readColumns(db, sampleOf(subject, rows), columns);
      const labels = columns.filter(({ name }, place) => labelKind(name, samples[place]!));
      const properties = labels.filter((column) => !subject.builtIn.some(({ name }) => name === column.name));
      if (properties.length > 0)
        warnings.push(
          `Left out as identifiers or times, unless named in fields: ${properties.map(({ name }) => name).join(', ')}.`,
        );
      columns = columns.filter((column) => !labels.includes(column));
    }
    const numbers = columns.filter(({ type }) => type === 'NUMBER');
    const { top = [], rest } = await momentsBySide(db, split, [...numbers, by]);
    const topCount = top.at(-1)!.count;
    const sizes = { threshold: split.threshold, topCount, restCount: rows - topCount };
    if (topCount > 1.1 * wanted)
      warnings.push(
        `Because of ties at ${split.threshold}, the top has ${topCount} rows instead of ${wanted}.`,
      );
    if (!rest) return { ...sizes, differences: [], warnings };

    const differences = numbers.flatMap(({ name }, place): Difference[] => {
      const [a, b] = [top[place]!, rest[place]!];
      const effectSize = cohensD(a, b);
      if (a.mean === null || b.mean === null || (effectSize === null && a.mean === b.mean)) return [];
      return [{ field: name, value: null, measure: 'MEAN', top: a.mean, rest: b.mean, effectSize }];
    });
    for (const column of columns)
      if (column.type !== 'NUMBER') differences.push(...(await shareDifferences(db, split, column, sizes)));
    return { ...sizes, differences: differences.sort(largestEffectFirst), warnings };
  });
}

async function shareDifferences(
  db: Db,
  split: TopSplit,
  column: SubjectColumn,
  sizes: { topCount: number; restCount: number },
): Promise<Difference[]> {
  const values = await valuesBySide(db, split, column);
  const differences = values
    .filter(({ top, rest }) => values.length > 1 && top + rest >= LEAST_ROWS)
    .map(({ value, ...counts }): Difference => {
      const [top, rest] = [counts.top / sizes.topCount, counts.rest / sizes.restCount];
      return { field: column.name, value, measure: 'SHARE', top, rest, effectSize: cohensH(top, rest) };
    });
  return differences.sort(largestEffectFirst).slice(0, VALUES_PER_FIELD);
}

/** An effect without a size is a difference with no spread on either side, which is the largest there is. */
function largestEffectFirst(a: Difference, b: Difference): number {
  return Math.abs(b.effectSize ?? Number.MAX_VALUE) - Math.abs(a.effectSize ?? Number.MAX_VALUE);
}
