import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { tagOf } from '../src/simulation/players.js';
import { show, showTarget, type Settings } from './support/measure.js';
import { Product } from './support/product.js';

const LATENCY_MS = 100;
const SECONDS = 30;
const RATES = [10, 50, 100];

/** `comeback poll` against a local imitation of the API, which notes when each request arrives. */
export async function pollingBenchmark({ folder }: Settings): Promise<void> {
  let arrivals: number[] = [];
  const api = createServer((request, response) => {
    arrivals.push(performance.now());
    const [, , tag = '', isLog] = decodeURIComponent(request.url!).split('/');
    const body = JSON.stringify(isLog ? fullLog(tag) : { tag, name: 'Simulated', trophies: 100, club: {} });
    setTimeout(() => response.end(body), LATENCY_MS);
  });
  await once(api.listen(0, '127.0.0.1'), 'listening');
  process.env.BRAWL_STARS_API_URL = `http://127.0.0.1:${(api.address() as AddressInfo).port}`;
  process.env.BRAWL_STARS_API_KEY = 'bench';

  const product = await Product.open(join(folder, 'polling'));
  try {
    for (const rate of RATES) {
      const players = (rate * SECONDS) / 2;
      const file = join(folder, 'tags.txt');
      await writeFile(file, Array.from({ length: players }, (_, index) => tagOf(index)).join('\n'));
      process.env.COMEBACK_POLL_RATE = String(rate);
      arrivals = [];
      const { output, peakMb } = await product.run(
        'poll',
        '--game',
        `run-${Date.now()}`,
        '--players-file',
        file,
        '--json',
      );
      assert.equal((JSON.parse(output) as { battles: number }).battles, players * 25);

      console.log(
        `${arrivals.length} requests for profiles and full logs, at ${rate} a second and ${LATENCY_MS} ms of latency`,
      );
      const held = (1000 * (arrivals.length - 1)) / (arrivals.at(-1)! - arrivals[0]!);
      showTarget('Share of the rate that was held', (100 * held) / rate, '%', { least: 95 });
      showTarget('Most arrivals in any second', busiestSecond(arrivals), '', { most: rate });
      show('Peak memory', `${peakMb.toFixed(0)} MB`);
    }
  } finally {
    api.close();
    await product.close();
  }
}

function busiestSecond(times: number[]): number {
  let most = 0;
  for (let first = 0, last = 0; last < times.length; last++) {
    while (times[last]! - times[first]! >= 1000) first++;
    most = Math.max(most, last - first + 1);
  }
  return most;
}

function fullLog(owner: string): object {
  const member = (tag: string): object => ({
    tag,
    name: 'Simulated',
    brawler: { id: 1, name: 'ANVIL', power: 9, trophies: 500 },
  });
  const items = Array.from({ length: 25 }, (_, hour) => ({
    battleTime: new Date(Date.UTC(2025, 0, 1, 25 - hour)).toISOString().replace(/[-:]/g, ''),
    event: { id: 1, mode: 'gemGrab', map: 'Simulated' },
    battle: {
      mode: 'gemGrab',
      result: 'victory',
      teams: [[owner, '#A', '#B'].map(member), ['#C', '#D', '#E'].map(member)],
    },
  }));
  return { items, paging: { cursors: {} } };
}
