import { GraphQLError, type DocumentNode, type GraphQLSchema } from 'graphql';
import { getComplexity, type ComplexityEstimator } from 'graphql-query-complexity';
import { InputError, LimitError } from '../errors.js';
import { checkPageSize } from '../store/paging.js';

/** About the number of values in the answer. A thousand players with 25 battles each fit; with a thousand each, not. */
const MAX_COST = 500_000;

const estimate: ComplexityEstimator = (options) => {
  const own = options.field.extensions.complexity as ComplexityEstimator | number | undefined;
  if (typeof own === 'function') return own(options);
  const { first } = options.args;
  if (typeof first !== 'number') return (own ?? 1) + options.childComplexity;
  checkPageSize(first);
  return (own ?? 1) + Math.max(1, first) * options.childComplexity;
};

export interface Operation {
  query: DocumentNode;
  operationName: string | undefined;
  variables: Record<string, unknown> | undefined;
}

/** For each document, the last operation and variables' sizes that passed. A service sends the same again and again. */
const lastPassed = new WeakMap<DocumentNode, string>();

/** Refuses a valid operation that would cost too much with these variables, before any of it runs. */
export function checkCost(schema: GraphQLSchema, operation: Operation): void {
  const sizes = `${operation.operationName ?? ''} ${JSON.stringify(operation.variables ?? {}, withoutText)}`;
  if (lastPassed.get(operation.query) === sizes) return;

  let cost: number;
  try {
    cost = getComplexity({ schema, ...operation, estimators: [estimate] });
  } catch (error) {
    // A variable or an argument of the wrong type.
    throw error instanceof GraphQLError ? new InputError(error.message, { cause: error }) : error;
  }
  if (cost > MAX_COST)
    throw new LimitError(`The query's cost is ${cost}, and the limit is ${MAX_COST}. Ask for smaller pages.`);
  if (sizes.length <= 10_000) lastPassed.set(operation.query, sizes);
}

/** Text never bears on cost, and whether it is valid is for execution to say. */
function withoutText(_name: string, value: unknown): unknown {
  return typeof value === 'string' ? '' : value;
}
