import { print } from '@0no-co/graphql.web';
import type { TadaDocumentNode } from 'gql.tada';
import { createContext, type ComponentChildren, type VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ask, type ApiError, type Question } from '../api.js';
import { SignIn } from './sign-in.js';

/** Gives components the request of the nearest enclosing `Query`, so that a card can link to it in GraphiQL. */
export const Asked = createContext<Question | null>(null);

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
export function Answer<Data, Variables>(props: Props<Data, Variables>): VNode {
  const question = { query: print(props.query), variables: JSON.stringify(props.variables, null, 2) };
  const [attempt, setAttempt] = useState(0);
  const request = JSON.stringify([question, attempt]);
  const [outcome, setOutcome] = useState<{ request: string; data?: Data; error?: ApiError }>();

  useEffect(() => {
    const leaving = new AbortController();
    void ask(question, leaving.signal)
      .then(
        (data) => ({ data: data as Data }),
        (error: unknown) => ({ error: error as ApiError }),
      )
      .then((result) => {
        if (!leaving.signal.aborted) setOutcome({ request, ...result });
      });
    return () => {
      leaving.abort();
    };
  }, [request]);

  const shown = useRef<ComponentChildren>(
    <p class="state" role="status">
      Loading…
    </p>,
  );
  const isReady = outcome?.request === request;
  const retry = (): void => {
    setAttempt(attempt + 1);
  };
  if (isReady)
    shown.current = outcome.error ? (
      <Failure error={outcome.error} retry={retry} />
    ) : (
      <Asked.Provider value={question}>{props.children(outcome.data!)}</Asked.Provider>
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
