const STORED_KEY = 'comeback:key';

/**
 * Returns the API key that this browser is signed in with, or null. A key in the URL's fragment, as in the link that
 * `comeback serve` prints, is stored and then removed from the URL, because people copy and share URLs.
 */
export function currentKey(): string | null {
  const linked = new URLSearchParams(location.hash.slice(1)).get('key');
  if (linked) {
    storeKey(linked);
    history.replaceState(null, '', location.pathname + location.search);
  }
  return localStorage.getItem(STORED_KEY);
}

/** Saves the API key in this browser, or forgets it if `key` is null. */
export function storeKey(key: string | null): void {
  if (key === null) localStorage.removeItem(STORED_KEY);
  else localStorage.setItem(STORED_KEY, key);
}
