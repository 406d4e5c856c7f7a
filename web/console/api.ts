import { initGraphQLTada } from 'gql.tada';
import type { introspection } from '../generated/schema.js';
import { currentKey } from '../key.js';

/** Parses a query, and gives it the types of its variables and its answer. */
export const graphql = initGraphQLTada<{
  introspection: introspection;
  scalars: { ID: string; Date: string; DateTimeISO: string; Decimal: string; SafeInt: number; JSON: unknown };
}>();

/** An input or an enum of the schema, by its name. */
export type Input<Name extends keyof introspection['types']> = ReturnType<typeof graphql.scalar<Name>>;

export interface Question {
  query: string;
  /** As JSON. */
  variables: string;
}

export class ApiError extends Error {
  constructor(
    message: string,
    readonly code: string,
  ) {
    super(message);
  }
}

interface Reply {
  data?: unknown;
  errors?: { message: string; extensions?: { code?: string } }[];
}

export async function ask({ query, variables }: Question, signal: AbortSignal): Promise<unknown> {
  let reply: Reply;
  try {
    const response = await fetch('graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Bearer ${currentKey() ?? ''}` },
      body: `{"query": ${JSON.stringify(query)}, "variables": ${variables}}`,
      signal,
    });
    reply = (await response.json()) as Reply;
  } catch {
    throw new ApiError("The server didn't answer. Check that it is running.", 'UNAVAILABLE');
  }
  const [error] = reply.errors ?? [];
  if (error) throw new ApiError(error.message, error.extensions?.code ?? '');
  return reply.data;
}
