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
  { message, locations, path }: GraphQLFormattedError,
  error: unknown,
): GraphQLFormattedError {
  const code = requestFault(error);
  return {
    ...(code === null ? describe(unwrapResolverError(error)).error : { message, extensions: { code } }),
    locations,
    path,
  };
}

/** The code for an error that Apollo or `refusal` made, whose own message is for the client. */
function requestFault(error: unknown): string | null {
  const { code, http } = (error instanceof GraphQLError ? error.extensions : {}) as {
    code?: string;
    http?: { status?: number };
  };
  if (code && (code.startsWith('PERSISTED_QUERY') || Object.hasOwn(STATUSES, code))) return code;
  // A persisted query with the wrong hash or version has only a status.
  return BAD_REQUESTS.test(code ?? '') || http?.status === 400 ? 'BAD_USER_INPUT' : null;
}

/** Whether an error is Comeback's own fault, which the client is not shown. */
export function isInternal(error: unknown): boolean {
  return requestFault(error) === null && explainError(unwrapResolverError(error)) === null;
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
      status:
        known instanceof OverloadedError || known instanceof RateLimitError ? 429 : STATUSES[known.code],
      error: { message: known.message, extensions: { code: known.code } },
    };
  const message =
    'Something went wrong in the server. Its log has the cause, under the id in the X-Request-Id header.';
  return { status: 500, error: { message, extensions: { code: 'INTERNAL_SERVER_ERROR' } } };
}
