// The console keeps all of its state in the URL's query string, so that every view can be linked to.

/** New values for query parameters. A list repeats the parameter, and null or an empty string removes it. */
export type ParamChanges = Record<string, string | string[] | null>;

export function urlParams(): URLSearchParams {
  return new URLSearchParams(location.search);
}

/** Returns a relative URL that has the current query parameters, or those in `from`, with `changes` applied. */
export function urlWith(changes: ParamChanges, from = urlParams()): string {
  const params = new URLSearchParams(from);
  for (const [name, value] of Object.entries(changes)) {
    const values = [value ?? []].flat().filter((each) => each !== '');
    if (values.length === 1) params.set(name, values[0]!);
    else {
      params.delete(name);
      for (const each of values) params.append(name, each);
    }
  }
  return `?${params.toString()}`;
}

/** Returns the relative URL of one view of a game. None of the current query parameters are kept. */
export function viewUrl(game: string, view: string, more: ParamChanges = {}): string {
  return urlWith({ game, view, ...more }, new URLSearchParams());
}

/** Changes the URL without loading a page, and fires `popstate` so that the console renders again. */
export function navigate(url: string, how: 'pushState' | 'replaceState' = 'pushState'): void {
  history[how](null, '', url);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** Changes some of the current query parameters. Any list goes back to its first page. */
export function setParams(changes: ParamChanges): void {
  navigate(urlWith({ after: null, ...changes }));
}

/** The parameters that choose a report's dates. */
export const DATE_PARAMS = ['dates', 'from', 'to'];
/** The views that take a filter of players. Most take dates too. */
export const FILTERED_VIEWS = [
  'overview',
  'retention',
  'events',
  'funnels',
  'paths',
  'levels',
  'economy',
  'revenue',
  'players',
  'segments',
  'experiments',
];
/** The parameters that mean the same in all of those views, and so follow the user from one to the next. */
const SHARED_PARAMS = ['where', 'segment', 'breakdown', 'doneBy', ...DATE_PARAMS];

const memoryKey = (game: string, view: string): string => `comeback:choices:${game}:${view}`;
const recall = (game: string, view: string): URLSearchParams =>
  new URLSearchParams(sessionStorage.getItem(memoryKey(game, view)) ?? '');

/** Remembers the current parameters as a view's latest, until the browser's tab is closed. */
export function rememberChoices(game: string, view: string): void {
  sessionStorage.setItem(memoryKey(game, view), location.search);
  if (FILTERED_VIEWS.includes(view)) sessionStorage.setItem(memoryKey(game, 'shared'), location.search);
}

/** Returns the URL of a game's view with the choices that it last had, and the shared ones that were made since. */
export function switchUrl(game: string, view: string, more: ParamChanges = {}): string {
  const latest = recall(game, 'shared');
  const shared = FILTERED_VIEWS.includes(view)
    ? SHARED_PARAMS.map((name) => [name, latest.getAll(name)] as const)
    : [];
  return urlWith(
    { game, view, after: null, player: null, ...Object.fromEntries(shared), ...more },
    recall(game, view),
  );
}

const subjects = new WeakMap<URLSearchParams, ParamChanges>();

/** Records what a view has chosen from the game's data where `params` don't say, such as its newest experiment. */
export function recordSubject(params: URLSearchParams, chosen: ParamChanges): void {
  subjects.set(params, { ...subjects.get(params), ...chosen });
}

/** Returns the recorded choices, so that a saved chart keeps its subject when the game's data changes. */
export function subjectOf(params: URLSearchParams): ParamChanges {
  return subjects.get(params) ?? {};
}
