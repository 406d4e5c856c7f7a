import { unwrapResolverError } from '@apollo/server/errors';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { LimitError, OverloadedError, type ComebackError, type ErrorCode } from '../errors.js';
import { log } from '../log.js';
import { explainError } from '../store/explain-error.js';

const STATUSES: Record<ErrorCode, number> = {
  BAD_USER_INPUT: 400,
  LIMIT_EXCEEDED: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  UNAVAILABLE: 503,
};

/** Apollo's codes for a request that is at fault. Clients see one code for them all. */
const BAD_REQUESTS = /^(BAD_|GRAPHQL_|OPERATION_RESOLUTION)/;

/** A refusal of the whole request, in the form from which Apollo takes an HTTP status. */
export function refusal(error: ComebackError): GraphQLError {
  return new GraphQLError(error.message, {
    originalError: error,
    extensions: { code: error.code, http: { status: STATUSES[error.code] } },
  });
}

/** The last step for every GraphQL error: only a message that was written for users gets through. */
export function formatError(
  { message, locations, path, extensions }: GraphQLFormattedError,
  error: unknown,
): GraphQLFormattedError {
  const code = String(extensions?.code);
  if (code.startsWith('PERSISTED_QUERY') || Object.hasOwn(STATUSES, code))
    return { message, locations, path, extensions: { code } };
  // A persisted query with the wrong hash or version has only a status.
  const http =
    error instanceof GraphQLError ? (error.extensions.http as { status?: number } | undefined) : undefined;
  if (BAD_REQUESTS.test(code) || http?.status === 400)
    return { message, locations, path, extensions: { code: 'BAD_USER_INPUT' } };

  return { ...describe(unwrapResolverError(error)).error, locations, path };
}

/** The status and body for an error outside GraphQL's execution, in GraphQL's form all the same. */
export function httpError(
  error: unknown,
  maxBodyBytes: number,
): { status: number; body: { errors: GraphQLFormattedError[] } } {
  const { statusCode = 500, message = '' } = error as { statusCode?: number; message?: string };
  if (statusCode >= 500) {
    const described = describe(error);
    return { status: described.status, body: { errors: [described.error] } };
  }
  const tooLarge = statusCode === 413 && new LimitError(`The request's body is over ${maxBodyBytes} bytes.`);
  const fault = tooLarge || { message, code: 'BAD_USER_INPUT' };
  return {
    status: statusCode,
    body: { errors: [{ message: fault.message, extensions: { code: fault.code } }] },
  };
}

function describe(cause: unknown): { status: number; error: GraphQLFormattedError } {
  const known = explainError(cause);
  if (known)
    return {
      status: known instanceof OverloadedError ? 429 : STATUSES[known.code],
      error: { message: known.message, extensions: { code: known.code } },
    };
  log.error({ err: cause }, 'A request failed.');
  const message = 'Something went wrong in the server. Its log has the cause.';
  return { status: 500, error: { message, extensions: { code: 'INTERNAL_SERVER_ERROR' } } };
}
