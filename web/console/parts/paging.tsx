import type { VNode } from 'preact';
import { usePage } from '../page.js';
import { urlWith } from '../url.js';

interface Paging {
  /** The cursor that the current page begins after. Null on the first page. */
  after: string | null;
  /** Renders the links to the previous and the next page. */
  links: (pageInfo: { hasNextPage: boolean; endCursor: string | null }) => VNode | null;
}

/** Pages a list. The URL has an `after` parameter for each page that was turned, and any other change removes them. */
export function usePaging(): Paging {
  const cursors = usePage().params.getAll('after');
  return {
    after: cursors.at(-1) ?? null,
    links: ({ hasNextPage, endCursor }) =>
      cursors.length === 0 && !hasNextPage ? null : (
        <div class="buttons pages">
          {cursors.length > 0 && <a href={urlWith({ after: cursors.slice(0, -1) })}>Previous</a>}
          <span class="note">Page {cursors.length + 1}</span>
          {hasNextPage && <a href={urlWith({ after: [...cursors, endCursor!] })}>Next</a>}
        </div>
      ),
  };
}
