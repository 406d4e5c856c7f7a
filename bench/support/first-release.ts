import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';

const COMMIT = '273a302';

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
