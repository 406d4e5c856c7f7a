export type ErrorCode =
  'BAD_USER_INPUT' | 'UNAUTHENTICATED' | 'FORBIDDEN' | 'NOT_FOUND' | 'LIMIT_EXCEEDED' | 'UNAVAILABLE';

/** An error whose message is written for the user. Every other error is logged and masked. */
export abstract class ComebackError extends Error {
  abstract readonly code: ErrorCode;
}

export class InputError extends ComebackError {
  readonly code = 'BAD_USER_INPUT';
}

export class UnauthenticatedError extends ComebackError {
  readonly code = 'UNAUTHENTICATED';
}

export class ForbiddenError extends ComebackError {
  readonly code = 'FORBIDDEN';
}

export class NotFoundError extends ComebackError {
  readonly code = 'NOT_FOUND';
}

export class LimitError extends ComebackError {
  readonly code = 'LIMIT_EXCEEDED';
}

export class RateLimitError extends LimitError {
  constructor(perSecond: number) {
    super(`This key may make ${perSecond} requests a second. Try again shortly.`);
  }
}

export class TimeLimitError extends LimitError {
  constructor(options?: ErrorOptions) {
    super(
      'The query took longer than the statement time limit. Narrow it, or raise COMEBACK_STATEMENT_TIMEOUT_MS.',
      options,
    );
  }
}

export class UnavailableError extends ComebackError {
  readonly code = 'UNAVAILABLE';
}

export class OverloadedError extends UnavailableError {
  constructor() {
    super('The server has more messages waiting than it can hold. Send these again shortly.');
  }
}

/** Returns the `code` of a system, zlib or Postgres error, or undefined if it has none. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** Describes anything that was thrown: by its message, or else its code, or else the value as text. */
export function messageOf(error: unknown): string {
  return (error as Partial<Error> | null | undefined)?.message || (codeOf(error) ?? String(error));
}
