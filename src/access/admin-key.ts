import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../errors.js';
import { log } from '../log.js';
import { generateSecret } from './keys.js';

/**
 * Returns the admin key to use when COMEBACK_ADMIN_KEY is not set. The key is generated once and saved in `dataDir`,
 * so that the sign-in link that `comeback serve` prints still works after a restart.
 */
export async function loadOrCreateAdminKey(dataDir: string): Promise<string> {
  const file = join(dataDir, 'admin-key');
  const saved = (await readFile(file, 'utf8').catch(() => '')).trim();
  if (saved !== '') return saved;

  const secret = generateSecret();
  try {
    await mkdir(dataDir, { recursive: true, mode: 0o700 });
    await writeFile(file, `${secret}\n`, { mode: 0o600 });
  } catch (error) {
    log.warn(
      `The admin key will last only until this server stops (${messageOf(error)}). Set COMEBACK_ADMIN_KEY.`,
    );
  }
  return secret;
}
