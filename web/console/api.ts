import { initGraphQLTada } from 'gql.tada';
import type { introspection } from '../generated/schema.js';
import { currentKey } from '../key.js';

/** Parses a GraphQL query, and infers the TypeScript types of its variables and its result from the schema. */
export const graphql = initGraphQLTada<{
  introspection: introspection;
  scalars: { ID: string; Date: string; DateTimeISO: string; Decimal: string; SafeInt: number; JSON: unknown };
}>();

/** The TypeScript type of the schema's input type or enum with this name. */
export type Input<Name extends keyof introspection['types']> = ReturnType<typeof graphql.scalar<Name>>;

export interface GraphqlRequest {
  query: string;
  /** The query's variables, serialised as JSON. */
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

/** Sends a query with the stored API key, and returns its data. Any failure is thrown as an `ApiError`. */
export async function sendQuery({ query, variables }: GraphqlRequest, signal: AbortSignal): Promise<unknown> {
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
