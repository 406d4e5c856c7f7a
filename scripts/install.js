// Installs the dependencies of each folder named, unless they already match its lockfile.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';

const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

for (const folder of process.argv.length > 2 ? process.argv.slice(2) : ['.']) {
  const installed = modified(join(folder, 'node_modules', '.package-lock.json'));
  // npm writes its two lockfiles moments apart, in either order.
  if (installed + 5000 < modified(join(folder, 'package-lock.json'))) {
    execSync('npm ci --include=dev --no-audit --no-fund', { cwd: folder, stdio: 'inherit' });
  }
}
