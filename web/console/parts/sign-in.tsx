import type { VNode } from 'preact';
import { storeKey } from '../../key.js';

/** Stores an API key and reloads the page. Null signs out. */
export function signInWith(key: string | null): void {
  storeKey(key);
  location.reload();
}

/** The form that asks for an API key. `isRefused` adds a message that the server rejected the stored key. */
export function SignIn({ isRefused = false }: { isRefused?: boolean }): VNode {
  return (
    <form
      class="card sign-in"
      onSubmit={(event) => {
        event.preventDefault();
        signInWith((new FormData(event.currentTarget).get('key') as string).trim());
      }}
    >
      <h2>Sign in</h2>
      {isRefused && <p role="alert">The server doesn't know that key. It may have been revoked.</p>}
      <p class="note">
        Open the link that <code>comeback serve</code> printed, or paste a key from{' '}
        <code>comeback key create console --scopes analyst</code>.
      </p>
      <label>
        API key <input name="key" type="password" required pattern="[ -~]+" autocomplete="current-password" />
      </label>
      <button class="primary">Sign in</button>
    </form>
  );
}
