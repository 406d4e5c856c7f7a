import type { TadaDocumentNode } from 'gql.tada';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { DATA_CHANGED, requestOf, sendQuery, type ApiError, type GraphqlRequest } from '../api.js';

export interface QueryOptions<Data> {
  /** Given an answer, returns how many milliseconds to wait before asking again, or null to stop. */
  poll?: (data: Data) => number | null;
  /** Whether an answer up to a minute old will do, as it does for suggestions. */
  isCached?: boolean;
}

export interface QueryState<Data> {
  request: GraphqlRequest;
  /** Whether the answer is still awaited. Until it comes, `data` and `error` are the previous request's. */
  isLoading: boolean;
  data?: Data;
  error?: ApiError;
  retry: () => void;
}

const CACHE_MS = 60_000;
const cache = new Map<string, Promise<unknown>>();
addEventListener(DATA_CHANGED, () => {
  cache.clear();
});

function sendCached(request: GraphqlRequest): Promise<unknown> {
  const key = JSON.stringify(request);
  if (!cache.has(key)) {
    const answer = sendQuery(request);
    cache.set(key, answer);
    answer.catch(() => cache.delete(key));
    setTimeout(() => cache.delete(key), CACHE_MS);
  }
  return cache.get(key)!;
}

/** Runs a GraphQL query, and runs it again when its variables change and after every mutation. */
export function useQuery<Data, Variables>(
  query: TadaDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  { poll, isCached }: QueryOptions<NoInfer<Data>> = {},
): QueryState<Data> {
  const request = requestOf(query, variables);
  const [attempt, setAttempt] = useState(0);
  const requestKey = JSON.stringify([request, attempt]);
  const [outcome, setOutcome] = useState<{ requestKey: string; data?: Data; error?: ApiError }>();
  const retry = (): void => {
    setAttempt((before) => before + 1);
  };

  useLayoutEffect(() => {
    addEventListener(DATA_CHANGED, retry);
    return () => {
      removeEventListener(DATA_CHANGED, retry);
    };
  }, []);

  useEffect(() => {
    const controller = new AbortController();
    let timer: number | undefined;
    const load = async (): Promise<void> => {
      const result: { data?: Data; error?: ApiError } = await (
        isCached ? sendCached(request) : sendQuery(request, controller.signal)
      ).then(
        (data) => ({ data: data as Data }),
        (error: unknown) => ({ error: error as ApiError }),
      );
      if (controller.signal.aborted) return;
      setOutcome({ requestKey, ...result });
      const delay = result.data && poll?.(result.data);
      if (typeof delay === 'number') timer = setTimeout(() => void load(), delay);
    };
    void load();
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [requestKey]);

  return {
    request,
    isLoading: outcome?.requestKey !== requestKey,
    data: outcome?.data,
    error: outcome?.error,
    retry,
  };
}
