import { Kind, type GraphQLResolveInfo, type SelectionSetNode } from 'graphql';
import type { ComplexityEstimator } from 'graphql-query-complexity';
import { LimitError } from '../../errors.js';
import type { Context } from '../context.js';

/** A field costs 1, a page `first` times its fields, and a report this much on top. */
export const REPORT_COST = 5000;

const MAX_REPORT_VALUES = 2_000_000;

/** The cost of a list that isn't paged, taken to be about this long. */
export function listOf(length: number): ComplexityEstimator {
  return ({ childComplexity }) => 1 + length * childComplexity;
}

/** A report's size is known only once it is counted. This refuses one that is too large before it is built. */
export function chargeForReport(
  context: Context,
  info: GraphQLResolveInfo,
  listLengths: Record<string, number>,
): void {
  function valuesIn(selections: SelectionSetNode | undefined): number {
    return (selections?.selections ?? []).reduce((sum, node) => {
      if (node.kind === Kind.FRAGMENT_SPREAD)
        return sum + valuesIn(info.fragments[node.name.value]?.selectionSet);
      if (node.kind === Kind.INLINE_FRAGMENT) return sum + valuesIn(node.selectionSet);
      return (
        sum + (node.selectionSet ? (listLengths[node.name.value] ?? 1) * valuesIn(node.selectionSet) : 1)
      );
    }, 0);
  }
  for (const node of info.fieldNodes) context.reportValues += valuesIn(node.selectionSet);
  if (context.reportValues > MAX_REPORT_VALUES) {
    throw new LimitError(
      `The answer would hold over ${MAX_REPORT_VALUES} values. Ask for longer cohorts, fewer offsets or fewer fields.`,
    );
  }
}
