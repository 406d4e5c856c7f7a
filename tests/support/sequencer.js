import { statSync } from 'node:fs';

/** Starts the longest tests first, so that no core is left idle at the end: system tests, and then the larger files. */
export default class Sequencer {
  sort(tests) {
    const weight = ({ path }) => (path.endsWith('.system.ts') ? 1e6 : 0) + statSync(path).size;
    return tests.toSorted((a, b) => weight(b) - weight(a));
  }

  cacheResults() {}
}
