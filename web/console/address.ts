/** The address holds all of the console's state. */
export type Changes = Record<string, string | string[] | null>;

export function params(): URLSearchParams {
  return new URLSearchParams(location.search);
}

/** Null and empty text remove a parameter. */
export function addressWith(changes: Changes, from = params()): string {
  for (const [name, value] of Object.entries(changes)) {
    from.delete(name);
    for (const each of [value ?? []].flat()) if (each !== '') from.append(name, each);
  }
  return `?${from.toString()}`;
}

export function viewAddress(game: string, view: string, more: Changes = {}): string {
  return addressWith({ game, view, ...more }, new URLSearchParams());
}

export function go(address: string, how: 'pushState' | 'replaceState' = 'pushState'): void {
  history[how](null, '', address);
  dispatchEvent(new PopStateEvent('popstate'));
}
