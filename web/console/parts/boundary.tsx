import type { ComponentChildren, VNode } from 'preact';
import { useErrorBoundary } from 'preact/hooks';
import { usePage } from '../page.js';
import { viewUrl } from '../url.js';

/** Shows `children`, or a way out if they can't be drawn, as when a link was cut short in the middle of a filter. */
export function Boundary({ children }: { children: ComponentChildren }): VNode {
  const { game, view } = usePage();
  const [error, reset] = useErrorBoundary() as [Error | undefined, () => void];
  return error ? (
    <div class="state failure" role="alert">
      <p>These choices can’t be shown. The link may be damaged. ({error.message})</p>
      <a href={viewUrl(game.slug, view)} onClick={() => setTimeout(reset)}>
        Start again
      </a>
    </div>
  ) : (
    <>{children}</>
  );
}
