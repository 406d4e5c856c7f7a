import { GraphQLError, type DocumentNode, type GraphQLSchema } from 'graphql';
import { getComplexity, type ComplexityEstimator } from 'graphql-query-complexity';
import { InputError, LimitError } from '../errors.js';
import { checkPageSize } from '../store/paging.js';

/**
 * The limit on a query's cost, which is roughly the number of values in its response. A thousand players with 25
 * battles each are within it, and a thousand with a thousand battles each are not.
 */
const MAX_COST = 500_000;

/** Estimates a field's cost: its declared cost (1 by default), plus its children's for each item on the page. */
const estimateFieldCost: ComplexityEstimator = (options) => {
  const declared = options.field.extensions.complexity as ComplexityEstimator | number | undefined;
  if (typeof declared === 'function') return declared(options);
  const { first } = options.args;
  if (typeof first !== 'number') return (declared ?? 1) + options.childComplexity;
  checkPageSize(first);
  return (declared ?? 1) + Math.max(1, first) * options.childComplexity;
};

export interface Operation {
  query: DocumentNode;
  operationName: string | undefined;
  variables: Record<string, unknown> | undefined;
}

/**
 * For each document, the operation name and variables (with strings blanked) that last passed the check. It saves
 * repeating the check for a service that sends the same query again and again.
 */
const lastPassed = new WeakMap<DocumentNode, string>();

/** Refuses a valid operation that would cost too much with these variables, before any of it runs. */
export function checkCost(schema: GraphQLSchema, operation: Operation): void {
  const cacheKey = `${operation.operationName ?? ''} ${JSON.stringify(operation.variables ?? {}, blankStrings)}`;
  if (lastPassed.get(operation.query) === cacheKey) return;

  let cost: number;
  try {
    cost = getComplexity({ schema, ...operation, estimators: [estimateFieldCost] });
  } catch (error) {
    // A GraphQLError here means that a variable or an argument has the wrong type.
    throw error instanceof GraphQLError ? new InputError(error.message, { cause: error }) : error;
  }
  if (cost > MAX_COST)
    throw new LimitError(`The query's cost is ${cost}, and the limit is ${MAX_COST}. Ask for smaller pages.`);
  if (cacheKey.length <= 10_000) lastPassed.set(operation.query, cacheKey);
}

/** A JSON replacer that blanks strings. They never affect the cost, and execution validates them anyway. */
function blankStrings(_name: string, value: unknown): unknown {
  return typeof value === 'string' ? '' : value;
}
