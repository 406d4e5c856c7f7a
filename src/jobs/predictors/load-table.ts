import { MAX_ONE_HOT } from '../../analytics/learning/encoding.js';
import { cellOf, sharedDoubles, sharedFloats, type Table } from '../../analytics/learning/table.js';
import type { Game } from '../../entities/game.js';
import type { SubjectColumn } from '../../entities/subject.js';
import { InputError, LimitError } from '../../errors.js';
import { countRows, distinctValues } from '../../reports/subjects/values.js';
import type { Db } from '../../store/database.js';
import type { PredictorDetails } from '../../store/models/predictors.js';
import { planForSmallGame } from '../../store/planner.js';
import { readsOf, type Reads } from '../../store/reads/reads.js';
import { eachSubjectBatch } from '../../store/subjects/rows.js';
import type { Subject } from '../../store/subjects/subject.js';
import { chooseColumns, type FeatureColumn } from './choose-columns.js';
import type { PredictorSettings } from './settings.js';

export const MAX_CLASSES = 50;
/** A numeric target with at most this many distinct values is classified, unless the settings name the task. */
export const MAX_NUMBERED_CLASSES = 5;
const MIN_ROWS = 50;
/** The limit on rows times features. Training holds about nine bytes for each such cell. */
const MAX_CELLS = 400_000_000;
/** How many of a category's values keep their text. Only those that could get a one-hot level of their own need it. */
const MAX_NAMED_VALUES = 20 * MAX_ONE_HOT;

export interface NamedColumn extends FeatureColumn {
  /** For a categorical column, the text of each value, by the numeric code that stands for it in the table. */
  names: Map<number, string>;
}

export interface LoadedTable {
  table: Table;
  columns: NamedColumn[];
  /** The target's classes, or null for a regression. */
  classes: string[] | null;
  /** The columns that are not used as features, each with the reason. */
  leftOut: PredictorDetails['leftOut'];
}

/**
 * Loads a predictor's data: the features and the target of every selected player or clan that has a target value. `db`
 * must be a snapshot, because the rows are counted before they are read.
 */
export async function loadTable(
  db: Db,
  game: Game,
  settings: PredictorSettings,
  warnings: string[],
  onProgress: (share: number) => void,
): Promise<LoadedTable> {
  await planForSmallGame(db, game.id);
  const reads = readsOf(db, game);
  const { subject, target, leftOut, startedBy, ...chosen } = await chooseColumns(reads, settings, warnings);
  const rows = await countRows(reads, subject);
  if (rows < MIN_ROWS)
    throw new InputError(
      `Only ${rows} ${subject.noun}s have a value for ${JSON.stringify(target.name)}${startedBy ? ` and started by ${startedBy}, so that the days that count are over` : ''}. Training takes at least ${MIN_ROWS}.`,
    );
  const classes = await classesOf(reads, subject, target, settings);

  const columns = chosen.columns.map((column): NamedColumn => ({ ...column, names: new Map() }));
  if (rows * columns.length > MAX_CELLS)
    throw new LimitError(
      `${rows} rows of ${columns.length} features are over ${MAX_CELLS} values. Name fewer features, or add conditions.`,
    );

  const table = await readTable(db, subject, { target, classes, columns, rows }, onProgress);
  return { table, columns, classes: classes?.map(String) ?? null, leftOut };
}

/** Returns the target's distinct values for a classification, or null for a regression. Throws if it suits neither. */
async function classesOf(
  reads: Reads,
  subject: Subject,
  target: SubjectColumn,
  { task }: PredictorSettings,
): Promise<(number | string)[] | null> {
  const name = JSON.stringify(target.name);
  const values = await distinctValues(reads, subject, target, MAX_CLASSES + 1);
  const isNumber = target.type === 'NUMBER';
  if (values.length < 2)
    throw new InputError(`${name} is always ${JSON.stringify(values[0])}, so there is nothing to predict.`);
  if (task === 'REGRESSION' && !isNumber)
    throw new InputError(`${name} is not a number, so it can only be classified.`);
  if (task ? task === 'REGRESSION' : isNumber && values.length > MAX_NUMBERED_CLASSES) return null;
  if (values.length > MAX_CLASSES)
    throw new InputError(
      `${name} has over ${MAX_CLASSES} values, too many for classes. Keep the common ones with a condition.`,
    );
  return values;
}

/** Reads the rows, a batch at a time, into columns in shared memory that worker threads can use. */
async function readTable(
  db: Db,
  subject: Subject,
  {
    target,
    classes,
    columns,
    rows,
  }: { target: SubjectColumn; classes: (number | string)[] | null; columns: NamedColumn[]; rows: number },
  onProgress: (share: number) => void,
): Promise<Table> {
  const labels = new Map(classes?.map((value, label) => [value, label]));
  const targetValues = sharedDoubles(rows);
  const filled = columns.map(({ type }) => ({ isCategory: type !== 'NUMBER', values: sharedFloats(rows) }));
  let done = 0;
  await eachSubjectBatch(db, subject, [...columns, target], (batch) => {
    filled.forEach(({ values }, index) => {
      const { names } = columns[index]!;
      for (let row = 0; row < batch.length; row++) {
        const cell = batch[row]![index]!;
        values[done + row] = cellOf(cell);
        if (typeof cell === 'string' && names.size < MAX_NAMED_VALUES) names.set(values[done + row]!, cell);
      }
    });
    for (const row of batch)
      targetValues[done++] = classes ? labels.get(row.at(-1)!)! : (row.at(-1) as number);
    onProgress(done / rows);
  });
  return { columns: filled, target: { classes: labels.size, values: targetValues } };
}
