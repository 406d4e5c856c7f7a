import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { humanise } from './format.js';
import { useViewer } from './page.js';
import { Select } from './parts/select.js';
import { signInWith } from './parts/sign-in.js';
import { navigate, switchUrl, viewUrl } from './url.js';

/** The views' names, in the groups in which they are listed. */
const GROUPS = [
  ['overview', 'dashboards', 'alerts'],
  ['retention', 'events', 'funnels', 'paths', 'levels', 'economy', 'revenue'],
  ['players', 'segments', 'models', 'experiments', 'clans'],
  ['data', 'settings'],
];

export const NEW_GAME = 'new-game';

interface Props {
  games: { slug: string; name: string }[];
  /** The current game's slug. */
  slug: string;
  view: string;
}

/** The page's header: the choice of game, the links to the views, and signing out. */
export function Navigation({ games, slug, view }: Props): VNode {
  const { scopes, hasAllGames } = useViewer();
  const links = useRef<HTMLElement>(null);
  // On a narrow screen the links are one row, which is scrolled to the current view.
  useLayoutEffect(() => {
    const current = links.current?.querySelector<HTMLElement>('[aria-current]');
    links.current?.scrollTo({ left: (current?.offsetLeft ?? 0) - links.current.clientWidth / 3 });
  }, [view]);

  return (
    <header class="top">
      <button class="skip" onClick={() => document.querySelector('main')?.focus()}>
        Skip the navigation
      </button>
      <strong>Comeback</strong>
      {games.length > 0 && (
        <>
          <Select
            label="Game"
            value={slug}
            options={games.map((each) => [each.slug, each.name])}
            onPick={(picked) => {
              navigate(viewUrl(picked, view === NEW_GAME ? 'overview' : view));
            }}
          />
          <nav aria-label="Views" ref={links}>
            {GROUPS.map((group) => (
              <div>
                {group.map((name) => (
                  <a href={switchUrl(slug, name)} aria-current={name === view ? 'page' : undefined}>
                    {humanise(name)}
                  </a>
                ))}
              </div>
            ))}
          </nav>
        </>
      )}
      <div class="account">
        {games.length > 0 && hasAllGames && scopes.includes('ADMIN') && (
          <a href={viewUrl(slug, NEW_GAME)}>New game</a>
        )}
        <a href="graphiql/" target="_blank">
          GraphiQL
        </a>
        <button
          onClick={() => {
            signInWith(null);
          }}
        >
          Sign out
        </button>
      </div>
    </header>
  );
}
