import { print } from '@0no-co/graphql.web';
import type { TadaDocumentNode } from 'gql.tada';
import { createContext, type ComponentChildren, type VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { sendQuery, type ApiError, type GraphqlRequest } from '../api.js';
import { SignIn } from './sign-in.js';

/** Gives components the request of the nearest enclosing `Query`, so that a card can link to it in GraphiQL. */
export const RequestContext = createContext<GraphqlRequest | null>(null);

interface Props<Data, Variables> {
  query: TadaDocumentNode<Data, Variables>;
  variables: NoInfer<Variables>;
  children: (data: Data) => ComponentChildren;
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
  const graphqlRequest = { query: print(props.query), variables: JSON.stringify(props.variables, null, 2) };
  const [attempt, setAttempt] = useState(0);
  const requestKey = JSON.stringify([graphqlRequest, attempt]);
  const [outcome, setOutcome] = useState<{ requestKey: string; data?: Data; error?: ApiError }>();

  useEffect(() => {
    const controller = new AbortController();
    void sendQuery(graphqlRequest, controller.signal)
      .then(
        (data) => ({ data: data as Data }),
        (error: unknown) => ({ error: error as ApiError }),
      )
      .then((result) => {
        if (!controller.signal.aborted) setOutcome({ requestKey, ...result });
      });
    return () => {
      controller.abort();
    };
  }, [requestKey]);

  const shown = useRef<ComponentChildren>(
    <p class="state" role="status">
      Loading…
    </p>,
  );
  const isReady = outcome?.requestKey === requestKey;
  const retry = (): void => {
    setAttempt(attempt + 1);
  };
  if (isReady)
    shown.current = outcome.error ? (
      <Failure error={outcome.error} retry={retry} />
    ) : (
      <RequestContext.Provider value={graphqlRequest}>
        {props.children(outcome.data!)}
      </RequestContext.Provider>
    );
  return (
    <div class="answer" aria-busy={!isReady}>
      {shown.current}
    </div>
  );
}

/** Shows a failed query's error with a retry button, and the sign-in form if the API key was the problem. */
function Failure({ error, retry }: { error: ApiError; retry: () => void }): VNode {
  if (error.code === 'UNAUTHENTICATED') return <SignIn isRefused />;
  return (
    <div class="state failure" role="alert">
      <p>
        {error.message} {ADVICE[error.code]}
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
        <li>{warning}</li>
      ))}
    </ul>
  );
}

/** The message shown in place of a view that has no data, optionally with a shell command that would add some. */
export function Empty({ children, command }: { children: ComponentChildren; command?: string }): VNode {
  return (
    <div class="state">
      <p>{children}</p>
      {command && <code>{command}</code>}
    </div>
  );
}
