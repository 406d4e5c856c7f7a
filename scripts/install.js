// Installs the dependencies of each folder named, unless that has been done since they last changed.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';

const modified = (...path) => statSync(join(...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

for (const folder of process.argv.length > 2 ? process.argv.slice(2) : ['.']) {
  const locked = modified(folder, 'package-lock.json');
  // npm writes the lockfile and its record of what is installed moments apart, in either order.
  if (
    modified(folder, 'node_modules', '.package-lock.json') + 5000 <
    (locked || modified(folder, 'package.json'))
  ) {
    execSync(`npm ${locked ? 'ci' : 'install'} --include=dev --no-audit --no-fund`, {
      cwd: folder,
      stdio: 'inherit',
    });
  }
}
