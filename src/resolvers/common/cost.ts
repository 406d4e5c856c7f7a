import type { GraphQLResolveInfo } from 'graphql';
import type { ComplexityEstimator } from 'graphql-query-complexity';
import { LimitError } from '../../errors.js';
import { MAX_GROUPS } from '../../store/paging.js';
import type { Context } from '../context.js';
import { selectedPaths } from './selection.js';

/** A field costs 1, a page `first` times its fields, and a report this much on top. */
export const REPORT_COST = 5000;
/** On top, for a list that may take a scan to filter or to count. */
export const SCAN_COST = 2000;

const MAX_REPORT_VALUES = 2_000_000;

/** The cost of a list that isn't paged, taken to be about this long. */
export function listOf(length: number): ComplexityEstimator {
  return ({ childComplexity }) => 1 + length * childComplexity;
}

/** The cost of a page of groups, which may be longer than other pages. */
export const GROUPS_COST: ComplexityEstimator = ({ args, childComplexity }) =>
  REPORT_COST + Math.max(1, Math.min(MAX_GROUPS, args.first as number)) * childComplexity;

/** A report's size is known only once it is counted. This refuses one that is too large before it is built. */
export function chargeForReport(
  context: Context,
  info: GraphQLResolveInfo,
  listLengths: Record<string, number>,
): void {
  for (const path of selectedPaths(info)) {
    context.reportValues += path.reduce((values, name) => values * (listLengths[name] ?? 1), 1);
  }
  if (context.reportValues > MAX_REPORT_VALUES) {
    throw new LimitError(
      `The answer would hold over ${MAX_REPORT_VALUES} values. Ask for longer cohorts, fewer offsets or fewer fields.`,
    );
  }
}
