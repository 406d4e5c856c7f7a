import { spawnSync } from 'node:child_process';

/** Tests that need a program are skipped without it, except in CI. */
export const describeWith = (program) =>
  spawnSync(program, ['--version']).error && !process.env.TEST_EVERYTHING ? describe.skip : describe;
