import type { GraphQLResolveInfo } from 'graphql';
import type { ComplexityEstimator } from 'graphql-query-complexity';
import { LimitError } from '../../errors.js';
import { MAX_GROUPS } from '../../store/paging.js';
import type { Context } from '../context.js';
import { selectedPaths } from './selection.js';

/**
 * The extra cost of a field that computes a report. The server refuses an operation whose total cost is too high,
 * before running it. An ordinary field costs 1, and a page costs `first` times its fields.
 */
export const REPORT_COST = 5000;
/** The extra cost of a list that may need a table scan to filter or count. */
export const SCAN_COST = 2000;

const MAX_REPORT_VALUES = 2_000_000;

/** Estimates the cost of a list that isn't paged, assuming that it has about `length` items. */
export function listCost(length: number): ComplexityEstimator {
  return ({ childComplexity }) => 1 + length * childComplexity;
}

/** Estimates the cost of a report that returns a page of groups, which may be longer than other pages. */
export const GROUPS_COST: ComplexityEstimator = ({ args, childComplexity }) =>
  REPORT_COST + Math.max(1, Math.min(MAX_GROUPS, args.first as number)) * childComplexity;

/**
 * Adds the number of values that a report will return to the request's total, and throws if that is over the limit.
 * A report's size is known only once it is computed, so call this after that and before the response is built.
 * `listLengths` has the mean length of each of the report's list fields, by field name.
 */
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
      `The answer would hold over ${MAX_REPORT_VALUES} values. Ask for longer periods or cohorts, fewer offsets or fewer fields.`,
    );
  }
}
