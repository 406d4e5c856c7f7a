import type { Evidence } from '../../analytics/learning/leaks.js';
import { InputError } from '../../errors.js';
import { inWords } from '../../analytics/words.js';
import type { LoadedTable, NamedColumn } from './load-table.js';
import type { PredictorSettings } from './settings.js';

/**
 * Thresholds on the fraction of the target that one feature explains by itself. The feature is dropped from `leak`, or
 * from `similarName` if its name contains the target's. From `warning` it is kept, with a warning.
 */
const STRENGTHS = { leak: 0.99, namesake: 0.8, notable: 0.9 };

const percent = (share: number): string => `${Math.floor(100 * share)}%`;

/**
 * Drops the features that are constant or leak the target, and warns of those that may. `leakStatistics` has an entry
 * for each column, computed from training rows only.
 */
export function screenFeatures(
  loaded: LoadedTable,
  evidence: Evidence[],
  settings: PredictorSettings,
  warnings: string[],
): LoadedTable {
  const leftOut = [...loaded.leftOut];
  const isKept = loaded.columns.map((column, place) => {
    const found = evidence[place]!;
    const doubt = settings.trusted?.includes(column.name)
      ? undefined
      : doubtAbout(column, found, loaded.classes, settings);
    const reason = found.isConstant
      ? loaded.table.columns[place]!.values.includes(NaN)
        ? 'constant wherever it is set'
        : 'constant'
      : doubt?.isFatal
        ? `gives the target away: it ${doubt.finding}`
        : undefined;
    if (reason) leftOut.push({ feature: column.name, reason });
    else if (doubt)
      warnings.push(`${column.name} ${doubt.finding}. Check that it is known before the target is.`);
    return reason === undefined;
  });

  const list = `Left out: ${leftOut.map(({ feature, reason }) => `${feature} (${reason})`).join(', ')}.`;
  if (!isKept.includes(true))
    throw new InputError(`No feature is left to learn from. ${leftOut.length > 0 ? list : ''}`.trim());
  if (leftOut.length > 0) warnings.unshift(list);
  return {
    ...loaded,
    table: { ...loaded.table, columns: loaded.table.columns.filter((_, place) => isKept[place]) },
    columns: loaded.columns.filter((_, place) => isKept[place]),
    leftOut,
  };
}

/** Describes how a feature may leak the target, and says whether to drop it. Returns undefined if nothing suggests a leak. */
function doubtAbout(
  { name, names }: NamedColumn,
  { isRecoding, strength, certainty }: Evidence,
  classes: string[] | null,
  { target, features }: PredictorSettings,
): { finding: string; isFatal: boolean } | undefined {
  if (isRecoding) return { finding: `is a recoding of ${target}`, isFatal: true };
  const finding = `accounts for ${percent(strength)} of ${target} by itself`;
  const isNamesake = ` ${inWords(name)} `.includes(` ${inWords(target)} `);
  if (strength >= (isNamesake ? STRENGTHS.namesake : STRENGTHS.leak)) return { finding, isFatal: true };
  if (!certainty) return strength >= STRENGTHS.notable ? { finding, isFatal: false } : undefined;

  // One value of the feature always comes with the same class. That can also be a rule of the game, so a feature that
  // the user named is kept, with a warning.
  const value = Number.isNaN(certainty.value) ? 'missing' : (names.get(certainty.value) ?? certainty.value);
  return {
    finding: `is ${value} in ${percent(certainty.share)} of rows, and ${target} is ${classes![certainty.label]!} in every one of those`,
    isFatal: !features?.includes(name),
  };
}
