import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { appendFile, mkdir, mkdtemp, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { FIRST_DAY, LiveGame, type LiveEvent } from '../live/game.js';
import { median, show, showTarget, timed, type Settings } from '../support/measure.js';
import { Product } from '../support/product.js';
import { SIMULATED_VENDORS, type RowOf, type SimulatedVendor } from './exports.js';

/** An export has this much JSON for each daily player, which makes 2 GB by default. */
const BYTES_PER_PLAYER = 2 ** 31 / 5000;

/** A vendor's export, and the plain JSON Lines of the same events. */
interface Files {
  exported: string;
  plain: string;
  events: number;
  jsonBytes: number;
}

/** `comeback import events` of vendors' exports, against the same events and properties as plain JSON Lines, and then their undo. */
export async function migratingBenchmark({ players = 5000, rounds = 1, folder }: Settings): Promise<void> {
  for (const vendor of SIMULATED_VENDORS) {
    const files = await generate(join(folder, `${vendor.name}-${players}`), players, vendor);
    const [plain, exported]: [Load[], Load[]] = [[], []];
    for (let round = 0; round < rounds; round++) {
      plain.push(await load(folder, files.plain, files.events));
      exported.push(await load(folder, files.exported, files.events));
    }

    const rate = (loads: Load[], bytes: number): string => {
      const seconds = median(loads.map(({ ms }) => ms)) / 1000;
      return `${seconds.toFixed(0)} s, ${Math.round(files.events / seconds)} events/s, ${(bytes / 2 ** 20 / seconds).toFixed(1)} MB/s`;
    };
    console.log(
      `${vendor.name}: ${files.events} simulated events, ${Math.round(files.jsonBytes / 2 ** 20)} MB of JSON`,
    );
    show('Plain JSON Lines', rate(plain, (await stat(files.plain)).size));
    show(
      vendor.isZipped ? 'A zip of hourly gzip files' : 'One file of JSON Lines',
      rate(exported, files.jsonBytes),
    );
    show('Its undo', `${(median(exported.map(({ undoMs }) => undoMs)) / 1000).toFixed(0)} s`);
    const share = median(plain.map(({ ms }) => ms)) / median(exported.map(({ ms }) => ms));
    showTarget('Share of the plain events a second', 100 * share, '%', { least: 50 });
    showTarget("The command's peak memory", Math.max(...exported.map(({ peakMb }) => peakMb)), ' MB', {
      most: 512,
    });
  }
}

/** Writes the files into a folder, unless it has them. */
async function generate(
  folder: string,
  dailyPlayers: number,
  { isZipped, exportRow, plainRow }: SimulatedVendor,
): Promise<Files> {
  const [index, hours] = [join(folder, 'files.json'), join(folder, 'hours')];
  if (existsSync(index)) return JSON.parse(await readFile(index, 'utf8')) as Files;
  await rm(folder, { recursive: true, force: true });
  await mkdir(hours, { recursive: true });
  const files = {
    exported: join(folder, isZipped ? 'export.zip' : 'export.jsonl'),
    plain: join(folder, 'plain.jsonl'),
    events: 0,
    jsonBytes: 0,
  };

  const game = new LiveGame({ dailyPlayers });
  for (let day = FIRST_DAY; files.jsonBytes < dailyPlayers * BYTES_PER_PLAYER; day++) {
    const events = game.play(day);
    const players = new Map(game.players.map((player) => [player.id, player]));
    const linesOf = (some: LiveEvent[], row: RowOf): string =>
      some.map((event) => `${JSON.stringify(row(event, players.get(event.player)!))}\n`).join('');
    for (const hour of new Set(events.map(hourOf))) {
      const some = events.filter((event) => hourOf(event) === hour);
      const text = linesOf(some, exportRow);
      await appendFile(
        isZipped ? join(hours, `${hour}.json.gz`) : files.exported,
        isZipped ? gzipSync(text) : text,
      );
      await appendFile(files.plain, linesOf(some, plainRow));
      files.events += some.length;
      files.jsonBytes += text.length;
    }
  }
  if (isZipped) execFileSync('python3', ['-m', 'zipfile', '-c', files.exported, hours]);
  await rm(hours, { recursive: true });
  await writeFile(index, JSON.stringify(files));
  return files;
}

const hourOf = ({ time }: LiveEvent): number => Math.floor(time / 3_600_000);

interface Load {
  ms: number;
  undoMs: number;
  peakMb: number;
}

/** Imports a file into an empty database, checks that every event was stored, and undoes the import. */
async function load(folder: string, path: string, events: number): Promise<Load> {
  const dataDir = await mkdtemp(join(folder, 'import-'));
  const product = await Product.open(dataDir);
  try {
    await product.run('migrate');
    const [ms, { output, peakMb }] = await timed(() =>
      product.run('import', 'events', path, '--game', 'bench', '--json'),
    );
    assert.equal((JSON.parse(output) as { stored: number }).stored, events);
    const [undoMs, undone] = await timed(() => product.run('import', '--undo', '1', '--json'));
    assert.equal((JSON.parse(undone.output) as { events: number }).events, events);
    return { ms, undoMs, peakMb };
  } finally {
    await product.close();
    await rm(dataDir, { recursive: true });
  }
}
