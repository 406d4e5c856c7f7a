import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';

const COMMIT = '273a302';

/** Puts back the one column that the first release's reports read and a later migration drops. */
export const FIRST_RELEASE_COLUMNS = `
  ALTER TABLE day_versions ADD IF NOT EXISTS rolled_up_version bigint NOT NULL DEFAULT 0;
  UPDATE day_versions SET rolled_up_version = version WHERE (game_id, day) NOT IN (SELECT game_id, day FROM rollup_changes)`;

/** Builds the first release from this repository's history, unless the folder has it, and returns where it is. */
export async function firstRelease(folder: string): Promise<string> {
  const path = join(folder, `release-${COMMIT}`);
  if (existsSync(join(path, 'dist/web'))) return path;
  await mkdir(path, { recursive: true });
  execFileSync('tar', ['-x', '-C', path], {
    input: execFileSync('git', ['archive', COMMIT], { maxBuffer: 1 << 28 }),
  });
  execFileSync('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'], { cwd: path, stdio: 'ignore' });
  return path;
}
