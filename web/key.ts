const STORED_KEY = 'comeback:key';

/** The key that this browser is signed in with. One from the link that `serve` prints is taken out of the address, which people copy. */
export function currentKey(): string | null {
  const linked = new URLSearchParams(location.hash.slice(1)).get('key');
  if (linked) {
    storeKey(linked);
    history.replaceState(null, '', location.pathname + location.search);
  }
  return localStorage.getItem(STORED_KEY);
}

export function storeKey(key: string | null): void {
  if (key === null) localStorage.removeItem(STORED_KEY);
  else localStorage.setItem(STORED_KEY, key);
}
