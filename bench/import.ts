import assert from 'node:assert/strict';
import { createReadStream } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { eventRecord } from '../src/ingest/records.js';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { median, show, showTarget, timed, type Settings } from './support/measure.js';
import { Product } from './support/product.js';
import { eventLog, eventsCsv, generated, worldOf } from './support/simulated-files.js';

/** The whole `comeback import` command, refresh included, against `COPY` of the finished rows into the same table. */
export async function importBenchmark({ players = 200_000, rounds = 3, folder }: Settings): Promise<void> {
  const world = worldOf(players);
  const csv = await eventsCsv(folder, world);
  const finished = await generated(
    folder,
    `events-${players}.copy`,
    '',
    eventLog(world),
    ({ player, time, event, mode, item, price }) => {
      const { eventId, properties } = eventRecord(
        player,
        event,
        time,
        mode ? { mode } : item ? { item, price: Number(price) } : {},
      );
      return [1, player, `${eventId}.1`, event, time.toISOString(), JSON.stringify(properties)].join('\t');
    },
  );

  const copies: Load[] = [];
  const imports: Load[] = [];
  let peakMb = 0;
  for (let round = 0; round < rounds; round++) {
    copies.push(
      await intoEmptyDatabase(folder, async (_product, client) => {
        const copy = copyFrom(
          'COPY events (game_id, player_id, event_id, name, occurred_at, properties) FROM STDIN',
        );
        await pipeline(createReadStream(finished, { highWaterMark: 1 << 20 }), client.query(copy));
      }),
    );
    imports.push(
      await intoEmptyDatabase(folder, async (product) => {
        peakMb = Math.max(peakMb, (await product.run('import', 'events', csv, '--game', 'bench')).peakMb);
      }),
    );
    assert.deepEqual(imports[round]!.content, copies[round]!.content, 'Both must store the same rows.');
  }

  const { rows } = copies[0]!.content;
  const [copyMs, importMs] = [copies, imports].map((loads) => median(loads.map(({ ms }) => ms))) as [
    number,
    number,
  ];
  const rate = (ms: number): string => `${(ms / 1000).toFixed(1)} s, ${Math.round(rows / ms)},000 rows/s`;
  console.log(
    `${rows} simulated events of ${players} players, ${Math.round((await stat(csv)).size / 2 ** 20)} MB of CSV`,
  );
  show('COPY of finished rows', rate(copyMs));
  show('comeback import, with its refresh', rate(importMs));
  showTarget("Share of COPY's rate", (100 * copyMs) / importMs, '%', { least: 70 });
  showTarget('Rows a second', (1000 * rows) / importMs, '', { least: 46_000 });
  showTarget("The command's peak memory", peakMb, ' MB', { most: 512 });
}

interface Load {
  ms: number;
  content: { rows: number; digest: string };
}

async function intoEmptyDatabase(
  folder: string,
  load: (product: Product, client: pg.Client) => Promise<void>,
): Promise<Load> {
  const dataDir = await mkdtemp(join(folder, 'import-'));
  const product = await Product.open(dataDir);
  const client = await product.connect();
  try {
    await product.run('migrate');
    const [ms] = await timed(() => load(product, client));
    const { rows } = await client.query<Load['content']>(
      'SELECT count(*)::integer AS rows, sum(hashtext((game_id, player_id, event_id, name, occurred_at, properties)::text))::text AS digest FROM events',
    );
    return { ms, content: rows[0]! };
  } finally {
    await client.end();
    await product.close();
    await rm(dataDir, { recursive: true });
  }
}
