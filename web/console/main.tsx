import './styles/index.css';
import { render, type FunctionComponent, type VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { currentKey } from '../key.js';
import { keepFocusOnPage } from './focus.js';
import { humanise } from './format.js';
import { Navigation, NEW_GAME } from './navigation.js';
import { GAME, PageContext, SESSION, ViewerContext } from './page.js';
import { Boundary } from './parts/boundary.js';
import { Notice } from './parts/notice.js';
import { Query, Empty } from './parts/query.js';
import { SignIn } from './parts/sign-in.js';
import { REPORTS } from './reports.js';
import { navigate, rememberChoices, urlParams, urlWith } from './url.js';
import { Alerts } from './views/alerts.js';
import { Dashboards } from './views/dashboards.js';
import { Data } from './views/data.js';
import { NewGame } from './views/new-game.js';
import { Players } from './views/players.js';
import { Settings } from './views/settings.js';

const VIEWS = new Map<string, FunctionComponent>([
  ...REPORTS,
  ['dashboards', Dashboards],
  ['players', Players],
  ['alerts', Alerts],
  ['data', Data],
  ['settings', Settings],
  [NEW_GAME, NewGame],
]);

/** The whole page once signed in: the navigation, and the view and game that the URL names. */
function Console({ games }: { games: { slug: string; name: string }[] }): VNode {
  const params = urlParams();
  const slug = params.get('game') ?? games[0]?.slug ?? '';
  const listed = games.find((each) => each.slug === slug);
  const asked = params.get('view') ?? '';
  const view = games.length === 0 ? NEW_GAME : VIEWS.has(asked) ? asked : 'overview';
  const [View, title] = [VIEWS.get(view)!, humanise(view.replace('-', ' '))];
  // This comes before rendering, since the links to other views carry the choices.
  rememberChoices(slug, view);
  useLayoutEffect(() => {
    document.title = [title, listed?.name ?? [], 'Comeback'].flat().join(' · ');
    if (listed && !params.has('game')) navigate(urlWith({ game: slug }), 'replaceState');
  });

  return (
    <div class="console">
      <Navigation games={games} slug={slug} view={view} />
      <main tabIndex={-1}>
        <h1>{title}</h1>
        {view === NEW_GAME ? (
          <View />
        ) : listed ? (
          <Query key={slug} query={GAME} variables={{ game: slug }}>
            {({ game }) => (
              <PageContext.Provider
                value={{ game, view, params, onlyCard: null, isReport: REPORTS.has(view) }}
              >
                <Boundary key={view}>
                  <View />
                </Boundary>
              </PageContext.Provider>
            )}
          </Query>
        ) : (
          <Empty>There is no game “{slug}” that this key may access. Choose another.</Empty>
        )}
      </main>
      <Notice />
    </div>
  );
}

const root = document.body.appendChild(document.createElement('div'));

function renderPage(): void {
  render(
    currentKey() ? (
      <Query query={SESSION} variables={{}}>
        {({ viewer, games }) => (
          <ViewerContext.Provider value={viewer}>
            <Console games={games} />
          </ViewerContext.Provider>
        )}
      </Query>
    ) : (
      <main class="plain">
        <h1>Comeback</h1>
        <SignIn />
      </main>
    ),
    root,
  );
}

addEventListener('popstate', renderPage);
// Follow the console's own links without a page load, unless a modifier key asks for a new tab or window.
addEventListener('click', (event) => {
  const link = (event.target as Element).closest('a[href^="?"]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const viewBefore = urlParams().get('view');
  navigate(link.getAttribute('href')!);
  if (urlParams().get('view') !== viewBefore) scrollTo(0, 0);
});
keepFocusOnPage();
renderPage();
