import type { TypedDocumentString } from './generated/graphql.js';

interface Reply<Data> {
  data?: Data;
  errors?: { message: string; extensions: { code: string } }[];
}

export type Ask = <Data, Variables>(
  query: TypedDocumentString<Data, Variables>,
  variables: Variables,
) => Promise<Data>;

/** Sends a query's hash, and its text only if the server doesn't know it yet. It runs in a browser as it is. */
export function client(url: string, key: string): Ask {
  async function post<Data>(body: object): Promise<Reply<Data>> {
    const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
    const response = await fetch(`${url}/graphql`, { method: 'POST', headers, body: JSON.stringify(body) });
    return (await response.json()) as Reply<Data>;
  }

  return async <Data, Variables>(document: TypedDocumentString<Data, Variables>, variables: Variables) => {
    const query = document.toString();
    const request = {
      variables,
      extensions: { persistedQuery: { version: 1, sha256Hash: await sha256(query) } },
    };
    let reply = await post<Data>(request);
    if (reply.errors?.[0].extensions.code === 'PERSISTED_QUERY_NOT_FOUND')
      reply = await post({ ...request, query });
    if (reply.errors) throw new Error(reply.errors[0].message);
    return reply.data!;
  };
}

async function sha256(text: string): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text));
  return Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, '0')).join('');
}
