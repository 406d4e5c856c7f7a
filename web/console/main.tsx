import { render, type VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { currentKey } from '../key.js';
import { urlWith, navigate, urlParams, viewUrl } from './url.js';
import { graphql } from './api.js';
import { Query, Empty } from './parts/query.js';
import { Select } from './parts/controls.js';
import { SignIn, signInWith } from './parts/sign-in.js';
import './style.css';
import { Clans } from './views/clans.js';
import { Events } from './views/events.js';
import { Experiments } from './views/experiments.js';
import { Funnels } from './views/funnels.js';
import { Models } from './views/models.js';
import { Overview } from './views/overview.js';
import { Retention } from './views/retention.js';
import { Segments } from './views/segments.js';

const VIEWS = Object.entries({
  Overview,
  Retention,
  Segments,
  Models,
  Events,
  Funnels,
  Clans,
  Experiments,
}).map(([title, View]) => ({ title, View, name: title.toLowerCase() }));

const GAMES = graphql(`
  query Games {
    games {
      slug
      name
    }
  }
`);

/** The whole page once signed in: the header, the navigation, and the view and game that the URL names. */
function Console({ games }: { games: { slug: string; name: string }[] }): VNode {
  const slug = urlParams().get('game') ?? games[0]?.slug ?? '';
  const game = games.find((each) => each.slug === slug);
  const { name, title, View } = VIEWS.find((view) => view.name === urlParams().get('view')) ?? VIEWS[0]!;
  useLayoutEffect(() => {
    document.title = [title, game?.name ?? [], 'Comeback'].flat().join(' · ');
    if (game && !urlParams().has('game')) navigate(urlWith({ game: slug }), 'replaceState');
  });

  return (
    <>
      <header class="top">
        <strong>Comeback</strong>
        {games.length > 0 && (
          <Select
            label="Game"
            value={slug}
            options={games.map((each) => [each.slug, each.name])}
            onPick={(picked) => {
              navigate(viewUrl(picked, name));
            }}
          />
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
        <nav aria-label="Views">
          {VIEWS.map((view) => (
            <a href={viewUrl(slug, view.name)} aria-current={view.name === name ? 'page' : undefined}>
              {view.title}
            </a>
          ))}
        </nav>
      </header>
      <main>
        <h1>{title}</h1>
        {game ? (
          <View key={slug} game={slug} />
        ) : games.length > 0 ? (
          <Empty>There is no game “{slug}” that this key may access. Choose one above.</Empty>
        ) : (
          <Empty command="comeback import events plays.csv --game mygame">
            There is no game yet. Import a file, and reload this page.
          </Empty>
        )}
      </main>
    </>
  );
}

function renderPage(): void {
  render(
    currentKey() ? (
      <Query query={GAMES} variables={{}}>
        {({ games }) => <Console games={games} />}
      </Query>
    ) : (
      <SignIn />
    ),
    document.body,
  );
}

addEventListener('popstate', renderPage);
// Follow the console's own links without a page load, unless a modifier key asks for a new tab or window.
addEventListener('click', (event) => {
  const link = (event.target as Element).closest('a[href^="?"]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  navigate(link.getAttribute('href')!);
});
renderPage();
