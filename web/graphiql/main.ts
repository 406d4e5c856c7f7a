import { GraphiQL, type GraphiQLProps } from 'graphiql';
import 'graphiql/style.css';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import examples from '../../examples/queries.graphql';
import { currentKey } from '../key.js';

const key = currentKey();

/** The console's "GraphiQL" links pass a query and its variables in the URL's fragment. */
const fragment = new URLSearchParams(location.hash.slice(1));
const [query, variables] = ['query', 'variables'].map((name) => fragment.get(name) ?? undefined);

const fetcher: GraphiQLProps['fetcher'] = async (operation, options) => {
  const headers = new Headers({
    'content-type': 'application/json',
    ...(options?.headers as Record<string, string>),
  });
  if (key && !headers.has('authorization')) headers.set('authorization', `Bearer ${key}`);
  const response = await fetch('../graphql', { method: 'POST', headers, body: JSON.stringify(operation) });
  return (await response.json()) as { data?: Record<string, unknown> };
};

createRoot(document.getElementById('graphiql')!).render(
  createElement(GraphiQL, {
    fetcher,
    query,
    variables,
    defaultTabs: [
      ...(query ? [{ query, variables }] : []),
      ...examples.split(/\n\n(?=#)/).map((example) => ({ query: example })),
    ],
    defaultQuery: '',
    // Without a key, the headers editor opens to ask for one.
    defaultHeaders: key ? undefined : '{ "Authorization": "Bearer <your key>" }',
    defaultEditorToolsVisibility: key ? Boolean(variables) && 'variables' : 'headers',
  }),
);
