// The console keeps all of its state in the URL's query string, so that every view can be linked to.

/** New values for query parameters. A list repeats the parameter, and null or an empty string removes it. */
export type ParamChanges = Record<string, string | string[] | null>;

export function urlParams(): URLSearchParams {
  return new URLSearchParams(location.search);
}

/** Returns a relative URL that has the current query parameters, or those in `from`, with `changes` applied. */
export function urlWith(changes: ParamChanges, from = urlParams()): string {
  for (const [name, value] of Object.entries(changes)) {
    from.delete(name);
    for (const each of [value ?? []].flat()) if (each !== '') from.append(name, each);
  }
  return `?${from.toString()}`;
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
