import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { eventStats } from '../../src/reports/events/event-stats.js';
import { ColumnarCopy } from '../../src/store/copy/columnar-copy.js';
import { readerOf } from '../../src/store/reads/reads.js';
import { copyConfig } from './server.js';

/** Gives a test file copies of its own, outside any server, and stops those that are left. */
export function useCopies(database) {
  const running = new Set();
  afterEach(async () => {
    await Promise.all([...running].map((copy) => copy.stop()));
    running.clear();
  });

  return async function startCopy(settings = {}, db = database.db) {
    const config = copyConfig(settings);
    const copy = new ColumnarCopy(db, config);
    running.add(copy);
    await copy.start();
    const read = (game, work, limits = {}) => readerOf(db, game, copy, limits)(work);
    return Object.assign(copy, {
      folder: config.folder,
      ask: read,
      files: () => readdirSync(config.folder).filter((name) => /^game_.*duckdb$/.test(name)),

      /** Event statistics as rows, and where they were read. With `PLAYERS` among the measures no rollup can answer. */
      async stats(game, { groupBy = [], measures = [{ aggregate: 'COUNT' }], ...rest } = {}) {
        const before = { ...copy.counts };
        const question = { ...rest, groupBy, measures: [...measures, { aggregate: 'PLAYERS' }] };
        const { groups } = await read(game, (reads) => eventStats(reads, question, { first: 1000 }));
        return {
          rows: groups.map(({ key, exactValues }) => [...key, ...exactValues.slice(0, -1)]),
          from: Object.keys(before).find((from) => copy.counts[from] > before[from]),
        };
      },
    });
  };
}

/** Whether any file in a folder has a text among its bytes. */
export function holds(folder, text) {
  return readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .some((path) => statSync(path).isFile() && readFileSync(path).includes(text));
}
