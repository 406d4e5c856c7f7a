import { unwrapResolverError } from '@apollo/server/errors';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import {
  LimitError,
  OverloadedError,
  RateLimitError,
  type ComebackError,
  type ErrorCode,
} from '../errors.js';
import { explainError } from '../store/explain-error.js';

const HTTP_STATUSES: Record<ErrorCode, number> = {
  BAD_USER_INPUT: 400,
  LIMIT_EXCEEDED: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  UNAVAILABLE: 503,
};

/** Matches Apollo's error codes for an invalid request. Clients see them all as BAD_USER_INPUT. */
const BAD_REQUEST_CODES = /^(BAD_|GRAPHQL_|OPERATION_RESOLUTION)/;

/** Wraps an error that rejects a whole request in a `GraphQLError` from which Apollo takes the HTTP status. */
export function toRequestError(error: ComebackError): GraphQLError {
  return new GraphQLError(error.message, {
    originalError: error,
    extensions: { code: error.code, http: { status: HTTP_STATUSES[error.code] } },
  });
}

/** Formats every GraphQL error for the client. Any message that was not written for users is masked. */
export function formatError(
  { message, locations, path }: GraphQLFormattedError,
  error: unknown,
): GraphQLFormattedError {
  const code = requestErrorCode(error);
  return {
    ...(code === null
      ? describeForClient(unwrapResolverError(error)).error
      : { message, extensions: { code } }),
    locations,
    path,
  };
}

/**
 * Returns the code to show for an error that Apollo or `toRequestError` made about the request, whose message is safe
 * to show too. Returns null for any other error.
 */
function requestErrorCode(error: unknown): string | null {
  const { code, http } = (error instanceof GraphQLError ? error.extensions : {}) as {
    code?: string;
    http?: { status?: number };
  };
  if (code && (code.startsWith('PERSISTED_QUERY') || Object.hasOwn(HTTP_STATUSES, code))) return code;
  // Apollo's error for a persisted query with the wrong hash or version has an HTTP status but no specific code.
  return BAD_REQUEST_CODES.test(code ?? '') || http?.status === 400 ? 'BAD_USER_INPUT' : null;
}

/** Whether an error is an unexpected failure in the server, whose details are hidden from the client. */
export function isInternal(error: unknown): boolean {
  return requestErrorCode(error) === null && explainError(unwrapResolverError(error)) === null;
}

/** Builds the HTTP status and body for an error raised outside GraphQL execution. The body has GraphQL's format. */
export function httpError(
  error: unknown,
  maxBodyBytes: number,
): { status: number; body: { errors: GraphQLFormattedError[] } } {
  const { statusCode = 500, message = '' } = error as { statusCode?: number; message?: string };
  if (statusCode >= 500) {
    const described = describeForClient(error);
    return { status: described.status, body: { errors: [described.error] } };
  }
  const tooLarge = statusCode === 413 && new LimitError(`The request's body is over ${maxBodyBytes} bytes.`);
  const problem = tooLarge || { message, code: 'BAD_USER_INPUT' };
  return {
    status: statusCode,
    body: { errors: [{ message: problem.message, extensions: { code: problem.code } }] },
  };
}

/** Returns the HTTP status and the error to show a client. An unexpected error becomes a generic 500. */
function describeForClient(cause: unknown): { status: number; error: GraphQLFormattedError } {
  const known = explainError(cause);
  if (known)
    return {
      status:
        known instanceof OverloadedError || known instanceof RateLimitError ? 429 : HTTP_STATUSES[known.code],
      error: { message: known.message, extensions: { code: known.code } },
    };
  const message =
    'Something went wrong in the server. Its log has the cause, under the id in the X-Request-Id header.';
  return { status: 500, error: { message, extensions: { code: 'INTERNAL_SERVER_ERROR' } } };
}
