import type { TadaDocumentNode } from 'gql.tada';
import { createContext, type ComponentChildren, type VNode } from 'preact';
import { useRef } from 'preact/hooks';
import type { ApiError, GraphqlRequest } from '../api.js';
import { Prose } from './prose.js';
import { SignIn } from './sign-in.js';
import { useQuery, type QueryOptions } from './use-query.js';

/** Gives components the request of the nearest enclosing `Query`, so that a card can link to it in GraphiQL. */
export const RequestContext = createContext<GraphqlRequest | null>(null);

interface Props<Data, Variables> extends QueryOptions<NoInfer<Data>> {
  query: TadaDocumentNode<Data, Variables>;
  variables: NoInfer<Variables>;
  children: (data: Data) => ComponentChildren;
  /** Renders what goes above the answer, such as controls that depend on it but must outlast its failure. */
  header?: (data: Data | undefined) => ComponentChildren;
}

/** What to suggest to the user after an error's message, by the error's code. */
const ADVICE: Record<string, string> = {
  FORBIDDEN: 'Sign in with a key that has the READ scope.',
  NOT_FOUND: 'Choose something else above.',
  BAD_USER_INPUT: 'Change the choices above.',
  LIMIT_EXCEEDED: 'Narrow the choices above.',
};

/**
 * Runs a GraphQL query, and renders `children` with its data, or else its error. While a new request is loading, the
 * previous result stays on screen, dimmed, so that nothing jumps or loses the focus.
 */
export function Query<Data, Variables>(props: Props<Data, Variables>): VNode {
  const { request, isLoading, data, error, retry } = useQuery(props.query, props.variables, props);
  const shown = useRef<ComponentChildren>(
    <p class="state" role="status">
      Loading…
    </p>,
  );
  if (!isLoading)
    shown.current = error ? (
      <Failure error={error} retry={retry} />
    ) : (
      <RequestContext.Provider value={request}>{props.children(data!)}</RequestContext.Provider>
    );
  return (
    <>
      {props.header?.(data)}
      <div class="answer" aria-busy={isLoading}>
        {shown.current}
      </div>
    </>
  );
}

/** Shows a failed query's error with a retry button, and the sign-in form if the API key was the problem. */
function Failure({ error, retry }: { error: ApiError; retry: () => void }): VNode {
  if (error.code === 'UNAUTHENTICATED') return <SignIn isRefused />;
  return (
    <div class="state failure" role="alert">
      <p>
        <Prose of={error.message} /> {ADVICE[error.code]}
      </p>
      <button onClick={retry}>Try again</button>
      {error.code === 'FORBIDDEN' && <SignIn />}
    </div>
  );
}

export function Warnings({ of }: { of: readonly string[] }): VNode | null {
  return of.length === 0 ? null : (
    <ul class="warnings" aria-label="Warnings">
      {of.map((warning) => (
        <li>
          <Prose of={warning} />
        </li>
      ))}
    </ul>
  );
}

/** The message shown in place of a view that has no data, with the button or link (`action`) that would add some. */
export function Empty({
  children,
  action,
}: {
  children: ComponentChildren;
  action?: ComponentChildren;
}): VNode {
  return (
    <div class="state">
      <p>{children}</p>
      {action}
    </div>
  );
}
