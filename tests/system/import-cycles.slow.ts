import { readFileSync } from 'node:fs';
import { startProgram } from '../support/cli.js';

/** What the linter says of a source file that has one more line. */
async function lintWith(path, line) {
  const run = startProgram('node_modules/.bin/eslint', ['--stdin', '--stdin-filename', path]);
  run.child.stdin.end(`${readFileSync(path, 'utf8')}${line}\n`);
  return run.ended;
}

it('refuses an import cycle, even one of types', async () => {
  const { code, stdout } = await lintWith(
    'src/jobs/job-context.ts',
    "export type { RunOptions } from './run-job.js';",
  );
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /Import cycle: src\/jobs\/job-context.ts -> src\/jobs\/run-job.ts -> .*job-context.ts/,
  );
});
