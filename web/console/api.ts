import { print } from '@0no-co/graphql.web';
import { initGraphQLTada, type TadaDocumentNode } from 'gql.tada';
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
export async function sendQuery(
  { query, variables }: GraphqlRequest,
  signal?: AbortSignal,
): Promise<unknown> {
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

export function requestOf<Variables>(
  operation: TadaDocumentNode<unknown, Variables>,
  variables: NoInfer<Variables>,
): GraphqlRequest {
  return { query: print(operation), variables: JSON.stringify(variables, null, 2) };
}

/** Runs a query once, for an action such as a download. What a view shows comes from `Query` instead. */
export async function ask<Data, Variables>(
  query: TadaDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
): Promise<Data> {
  return (await sendQuery(requestOf(query, variables))) as Data;
}

/** The name of the window event that makes every query on the page run again. */
export const DATA_CHANGED = 'comeback:data-changed';

export function reloadQueries(): void {
  dispatchEvent(new Event(DATA_CHANGED));
}

/** Runs a mutation, and reloads the page's queries. It does so after a failure too, which stale data may have caused. */
export async function mutate<Data, Variables>(
  mutation: TadaDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
): Promise<Data> {
  try {
    const data = await ask(mutation, variables);
    reloadQueries();
    return data;
  } catch (error) {
    // Without a server the queries would fail too, and their errors would replace the form that was filled in.
    if ((error as ApiError).code !== 'UNAVAILABLE') reloadQueries();
    throw error;
  }
}
