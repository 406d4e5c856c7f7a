import { GraphiQL, type GraphiQLProps } from 'graphiql';
import 'graphiql/style.css';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import examples from '../../examples/queries.graphql';

const STORED_KEY = 'comeback:key';

/** The key from the link that `serve` prints. It is then taken out of the address, which people copy. */
function takeKey(): string | null {
  const linked = new URLSearchParams(location.hash.slice(1)).get('key');
  if (linked) {
    localStorage.setItem(STORED_KEY, linked);
    history.replaceState(null, '', location.pathname + location.search);
  }
  return localStorage.getItem(STORED_KEY);
}

const key = takeKey();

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
    defaultTabs: examples.split(/\n\n(?=#)/).map((query) => ({ query })),
    defaultQuery: '',
    // Without a key, the headers editor opens to ask for one.
    defaultHeaders: key ? undefined : '{ "Authorization": "Bearer <your key>" }',
    defaultEditorToolsVisibility: key ? false : 'headers',
  }),
);
