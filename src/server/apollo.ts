import { ApolloServer, type GraphQLRequestListener } from '@apollo/server';
import * as disabled from '@apollo/server/plugin/disabled';
import { OperationTypeNode } from 'graphql';
import { hasScope } from '../access/principal.js';
import { ComebackError, InputError } from '../errors.js';
import { log } from '../log.js';
import type { Context } from '../resolvers/context.js';
import { createSchema } from '../resolvers/schema.js';
import { formatError, isInternal, toRequestError } from './client-errors.js';
import { withYieldingLists, markLargeResponses, stringifyResult } from './large-responses.js';
import type { Monitor } from './monitor.js';
import { checkCost } from './query-cost.js';
import { checkScopes } from './query-scopes.js';

/** Checks each operation's scopes and cost before it runs, and clears cached lookups after an admin's mutation. */
const accessListener: GraphQLRequestListener<Context> = {
  // Runs once the operation is known to be valid, and before any of it is executed.
  didResolveOperation({ schema, document, operation, request, contextValue }) {
    if (!operation) return Promise.resolve();
    const operationName = operation.name?.value;
    try {
      if (!schema.getRootType(operation.operation)) throw new InputError('There are no subscriptions.');
      checkScopes(schema, document, operationName ?? '', contextValue.principal);
      checkCost(schema, { query: document, operationName, variables: request.variables });
      return Promise.resolve();
    } catch (error) {
      throw error instanceof ComebackError ? toRequestError(error) : error;
    }
  },

  // A mutation may have changed a cached game, key or model. Postgres notifies servers of that, but the notification
  // may arrive after this client's next request.
  willSendResponse({ operation, contextValue }) {
    if (operation?.operation === OperationTypeNode.MUTATION && hasScope(contextValue.principal, 'ADMIN'))
      contextValue.lookups.clear();
    return Promise.resolve();
  },
};

/** Creates the GraphQL server, with access checks, error masking and support for large responses. */
export function createApollo(monitor: Monitor): ApolloServer<Context> {
  const listener: GraphQLRequestListener<Context> = {
    ...accessListener,
    didEncounterErrors({ errors, contextValue }) {
      // Only the first internal error is reported, because the items of a list tend to fail together.
      const internalError = errors.find(isInternal);
      if (internalError)
        monitor.reportInternalError(contextValue.requestId, internalError.originalError ?? internalError);
      return Promise.resolve();
    },
  };
  return new ApolloServer<Context>({
    schema: withYieldingLists(createSchema()),
    stringifyResult,
    formatError,
    logger: log,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    // CSRF needs no defence: nothing is authorised by a cookie, so a forged cross-site request has no key.
    csrfPrevention: false,
    plugins: [
      { requestDidStart: () => Promise.resolve(listener) },
      { requestDidStart: () => Promise.resolve(markLargeResponses) },
      disabled.ApolloServerPluginLandingPageDisabled(),
      disabled.ApolloServerPluginUsageReportingDisabled(),
      disabled.ApolloServerPluginSchemaReportingDisabled(),
      // The cache control plugin would wrap the resolver of every field in every response.
      disabled.ApolloServerPluginCacheControlDisabled(),
    ],
  });
}
