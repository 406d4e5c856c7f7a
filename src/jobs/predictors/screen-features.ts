import type { LeakStatistics } from '../../analytics/learning/leaks.js';
import { InputError } from '../../errors.js';
import { inWords } from '../../analytics/words.js';
import type { LoadedTable, NamedColumn } from './load-table.js';
import type { PredictorSettings } from './settings.js';

/**
 * Thresholds on the fraction of the target that one feature explains by itself. The feature is dropped from `leak`, or
 * from `similarName` if its name contains the target's. From `warning` it is kept, with a warning.
 */
const LEAK_THRESHOLDS = { leak: 0.99, similarName: 0.8, warning: 0.9 };

const percent = (fraction: number): string => `${Math.floor(100 * fraction)}%`;

/**
 * Drops the features that are constant or leak the target, and warns of those that may. `leakStatistics` has an entry
 * for each column, computed from training rows only.
 */
export function screenFeatures(
  loaded: LoadedTable,
  leakStatistics: LeakStatistics[],
  settings: PredictorSettings,
  warnings: string[],
): LoadedTable {
  const leftOut = [...loaded.leftOut];
  const isKept = loaded.columns.map((column, index) => {
    const statistics = leakStatistics[index]!;
    const suspectedLeak = column.isTrusted
      ? undefined
      : detectLeak(column, statistics, loaded.classes, settings);
    const reason = statistics.isConstant
      ? loaded.table.columns[index]!.values.includes(NaN)
        ? 'constant wherever it is set'
        : 'constant'
      : suspectedLeak?.mustDrop
        ? `gives the target away: it ${suspectedLeak.finding}`
        : undefined;
    if (reason) leftOut.push({ feature: column.name, reason });
    else if (suspectedLeak)
      warnings.push(`${column.name} ${suspectedLeak.finding}. Check that it is known before the target is.`);
    return reason === undefined;
  });

  const list = `Left out: ${leftOut.map(({ feature, reason }) => `${feature} (${reason})`).join(', ')}.`;
  if (!isKept.includes(true))
    throw new InputError(`No feature is left to learn from. ${leftOut.length > 0 ? list : ''}`.trim());
  if (leftOut.length > 0) warnings.unshift(list);
  return {
    ...loaded,
    table: { ...loaded.table, columns: loaded.table.columns.filter((_, index) => isKept[index]) },
    columns: loaded.columns.filter((_, index) => isKept[index]),
    leftOut,
  };
}

/** Describes how a feature may leak the target, and says whether to drop it. Returns undefined if nothing suggests a leak. */
function detectLeak(
  { name, names, isNamed }: NamedColumn,
  { isRecoding, strength, certainty }: LeakStatistics,
  classes: string[] | null,
  { target }: PredictorSettings,
): { finding: string; mustDrop: boolean } | undefined {
  if (isRecoding) return { finding: `is a recoding of ${target}`, mustDrop: true };
  const finding = `accounts for ${percent(strength)} of ${target} by itself`;
  const hasSimilarName = ` ${inWords(name)} `.includes(` ${inWords(target)} `);
  if (strength >= (hasSimilarName ? LEAK_THRESHOLDS.similarName : LEAK_THRESHOLDS.leak))
    return { finding, mustDrop: true };
  if (!certainty) return strength >= LEAK_THRESHOLDS.warning ? { finding, mustDrop: false } : undefined;

  // One value of the feature always comes with the same class. That can also be a rule of the game, so a feature that
  // the user named is kept, with a warning.
  const value = Number.isNaN(certainty.value) ? 'missing' : (names.get(certainty.value) ?? certainty.value);
  return {
    finding: `is ${value} in ${percent(certainty.share)} of rows, and ${target} is ${classes![certainty.label]!} in every one of those`,
    mustDrop: !isNamed,
  };
}
