import { erasePlayers } from '../../src/jobs/erase.js';
import { runJobNow } from '../../src/jobs/run-job.js';
import { undoImport } from '../../src/jobs/undo-import.js';
import { requireGame, updateGame } from '../../src/store/games.js';
import { log } from '../support/battles.js';
import { useDatabase } from '../support/database.js';
import { amplitudeRow, loadRows } from '../support/exports.js';
import { lines, tempFile } from '../support/files.js';
import { useBothBackends } from '../support/server.js';
import { contents, tablesHolding, track, trackedGame } from '../support/tracking.js';

const database = useDatabase();
const server = useBothBackends(database);
const undo = (id, options) => undoImport(database.db, id, options);
const events = (...rows) => lines('player,time,event,price', ...rows);
const held = async (slug) => contents(database, await requireGame(database.db, slug));
const run = async (slug, name) =>
  runJobNow(database.db, { gameId: (await requireGame(database.db, slug)).id, name });

const REPORTS = `
  retention { series { cohorts { from curve { size points { offset eligible retained } } } } }
  kpis { series { periods { from activePlayers newPlayers payers sessions revenue { currency amount } } } }
  eventStats(input: { groupBy: ["$event", "$day"], measures: [{ aggregate: COUNT }, { aggregate: PLAYERS }] }) { groups { key values } }
  funnel(input: { steps: [{ event: "play" }, { event: "buy" }] }) { series { steps { players } } }
  modeStats { nodes { mode battles } }
  eventCatalogue { nodes { name } }
  players { totalCount nodes { playerId activeDays } }`;

const KEPT = events('ann,2024-01-02,play,', 'ann,2024-01-03,buy,2', 'bo,2024-01-02,play,');

describe('an undo', () => {
  it('leaves every report as if the import had never been', async () => {
    const [game, twin] = [await database.newGame(), await database.newGame()];
    for (const each of [game, twin]) {
      await updateGame(database.db, each, {
        revenue: { event: 'buy', amountProperty: 'price', currencyProperty: 'currency' },
      });
      await database.load('events', KEPT, { game: each.slug });
    }
    const mistake = await database.load(
      'events',
      events('ann,2024-01-01,play,', 'ann,2024-01-03,buy,2', 'bo,2024-01-03,buy,5', 'cy,2024-01-09,dance,'),
      { game: game.slug },
    );
    const battles = await database.load('battles', JSON.stringify(log('ME', '2024-01-04', 3)), {
      game: game.slug,
    });
    await run(game.slug, 'roll-up');
    const expected = await server.game(twin.slug, REPORTS);
    expect(await server.game(game.slug, REPORTS)).not.toEqual(expected);

    expect(await undo(mistake.id)).toEqual({
      ...{ id: mistake.id, events: 3, battles: 0, exposures: 0, players: 1 },
      kept: ['Rows that it counted as duplicates are not its own, and are left alone: 1.'],
    });
    expect(await undo(battles.id)).toMatchObject({ events: 0, battles: 3, players: 1, kept: [] });
    expect(await server.game(game.slug, REPORTS)).toEqual(expected);
    await run(game.slug, 'roll-up');
    expect(await server.game(game.slug, REPORTS)).toEqual(expected);
  });

  it('follows rows that a later sign-in has moved, and takes exposures', async () => {
    const game = await trackedGame(database, server);
    const exposure = { event_properties: { experiment: 'gate', variant: 'b' } };
    const { id } = await loadRows(
      database,
      [
        amplitudeRow('phone', '2024-01-01 10:00'),
        amplitudeRow('phone', '2024-01-01 10:01', '$exposure', exposure),
      ],
      { game: game.slug },
    );
    await game.send(track({ anonymousId: 'phone', userId: 'ann' }, 'live'));
    expect(await game.counts()).toEqual({ ann: 2 });

    expect(await undo(id)).toMatchObject({
      events: 1,
      exposures: 1,
      players: 0,
      kept: [expect.stringContaining('An exposure that')],
    });
    expect(await game.events()).toMatchObject([{ player: 'ann', name: 'live' }]);
  });

  it('deletes a player only when nothing else knows of them', async () => {
    const game = await trackedGame(database, server);
    const load = (kind, content) => database.load(kind, content, { game: game.slug });
    await game.send({ type: 'identify', userId: 'before', traits: { tier: 'gold' } });
    const first = await load(
      'events',
      events(...['before', 'after', 'listed', 'both', 'only'].map((id) => `${id},2024-01-01,play,`)),
    );
    await game.send({ type: 'identify', userId: 'after', traits: { tier: 'tin' } });
    const profiles = await load('players', lines('player,tier', 'listed,iron'));
    const second = await load('events', events('both,2024-01-02,play,'));

    await undo(first.id);
    expect(await game.counts()).toEqual({ before: 0, after: 0, listed: 0, both: 1 });
    await undo(second.id);
    expect(await undo(profiles.id)).toMatchObject({
      players: 1,
      kept: [expect.stringContaining('keep the properties')],
    });
    expect(await game.counts()).toEqual({ before: 0, after: 0 });
  });

  it("says what it can't take back", async () => {
    const rows = [
      amplitudeRow('phone', '2024-01-01 10:00', 'play', { user_properties: { tier: 'gold' } }),
      amplitudeRow('phone/ann', '2024-01-02 10:00', 'buy', { event_properties: { $revenue: 2 } }),
    ];
    const { id, game } = await loadRows(database, rows);
    const later = await loadRows(database, [rows[1], amplitudeRow('phone/ann', '2024-01-03 10:00')], {
      game,
    });
    expect((await undo(id)).kept).toEqual([
      'Devices that it merged into accounts stay merged: 1.',
      expect.stringContaining('keep the properties'),
      expect.stringContaining('keeps its revenue setting'),
      expect.stringMatching(`load the files of these imports again: ${later.id}.$`),
    ]);
    expect(await (await held(game)).players()).toMatchObject([{ id: 'ann', properties: { tier: 'gold' } }]);
  });

  it('leaves expired days alone, and says so', async () => {
    const today = new Date().toISOString();
    const { id, game } = await database.load('events', events('old,2024-01-01,play,', `new,${today},play,`));
    await run(game, 'roll-up');
    await updateGame(database.db, await requireGame(database.db, game), { keepEventsDays: 30 });
    await run(game, 'expire');
    expect(await undo(id)).toMatchObject({
      events: 1,
      players: 1,
      kept: [expect.stringContaining('before 2024-01-02 have expired')],
    });
    expect(await (await held(game)).counts()).toEqual({ old: 0 });
  });

  it('finishes when it is run again after a failure', async () => {
    const rows = Array.from({ length: 60_000 }, (_, n) => `p${n % 600},${1_704_067_200 + n},play,`);
    const { id, game } = await database.load('events', events(...rows));
    const kill = () => {
      throw new Error('killed');
    };
    await expect(undo(id, { onProgress: kill })).rejects.toThrow('killed');
    expect(await server.game(game, 'imports { nodes { status } }')).toEqual({
      imports: { nodes: [{ status: 'UNDOING' }] },
    });

    expect(await undo(id)).toMatchObject({ events: 10_000, players: 600 });
    expect(await undo(id)).toMatchObject({ events: 0, players: 0 });
    expect(await server.game(game, 'players { totalCount } imports { nodes { status } }')).toEqual({
      players: { totalCount: 0 },
      imports: { nodes: [{ status: 'UNDONE' }] },
    });
  });

  it('takes out both runs of an import that was killed and run again', async () => {
    const wide = 'x'.repeat(1000);
    const rows = Array.from({ length: 12_000 }, (_, n) => `p${n % 50},${1_704_067_200 + n},play,${wide}`);
    const game = database.newSlug();
    const paths = [tempFile(events(...rows))];
    function onProgress(phase) {
      if (phase === 'Storing') throw new Error('killed');
    }
    await expect(database.load('events', '', { game, paths, onProgress })).rejects.toThrow('killed');
    const { id, stored, duplicates } = await database.load('events', '', { game, paths });
    expect(Math.min(stored, duplicates)).toBeGreaterThan(0);
    expect(await undo(id)).toMatchObject({ events: 12_000, players: 50 });
  });
});

describe('a replacement', () => {
  it('undoes nothing if another import would refuse it', async () => {
    const rows = Array.from({ length: 14 }, (_, n) => `p${n},2024-01-01 10:00,play,`);
    const { id, game } = await database.load('events', events(...rows.slice(0, 12)));
    const grown = await database.load('events', events(...rows), { game });
    const replacing = () =>
      database.load('events', events(...rows.slice(0, 12)), {
        game,
        replace: id,
        fileTimezone: 'Asia/Tokyo',
      });
    await expect(replacing()).rejects.toThrow(`Undo that import first: comeback import --undo ${grown.id}.`);
    expect(await (await held(game)).events()).toHaveLength(14);
    await undo(grown.id);
    expect(await replacing()).toMatchObject({ stored: 12 });
  });

  it('names the files that it leaves out, and refuses recorded paths that have changed', async () => {
    const paths = [tempFile(KEPT), tempFile(events('cy,2024-01-05,play,'), 'other.csv')];
    const { id, game } = await database.load('events', '', { paths });
    const options = { game, paths: paths.slice(0, 1), fileTimezone: 'Asia/Tokyo' };
    await expect(database.load('events', '', options)).rejects.toThrow(
      'That takes out all 2 files of that import',
    );
    await expect(
      database.load('events', '', { ...options, replace: id, repeatsPaths: true }),
    ).rejects.toThrow(`gone or have changed: ${paths[1]}.`);
    expect((await database.load('events', '', { ...options, replace: id })).warnings).toEqual([
      `These files of import ${id} were taken out and not loaded again: ${paths[1]}.`,
    ]);
  });

  it('frees the event names that the mistake took', async () => {
    const content = lines('player,time,name,kind', 'a,2024-01-01,x,play', 'a,2024-01-02,y,buy');
    const { id, game } = await database.load('events', content, { maxEventNames: 2 });
    const options = { game, replace: id, columns: { event: 'kind' }, maxEventNames: 2 };
    expect(await database.load('events', content, { ...options, dryRun: true })).toMatchObject({
      stored: 2,
      replaced: { events: 2 },
    });
    expect((await (await held(game)).events()).map(({ name }) => name)).toEqual(['x', 'y']);
    expect(await database.load('events', content, options)).toMatchObject({ stored: 2, rejected: 0 });
    expect((await (await held(game)).events()).map(({ name }) => name)).toEqual(['play', 'buy']);
  });

  it.each([
    [
      "can't be read",
      { columns: { player: 'nobody' } },
      "was left as it is, since its replacement can't be read",
    ],
    ['is missing', { paths: ['/no/such.csv'] }, 'there is no such file'],
    ['is for another game', { game: 'elsewhere' }, 'loaded events into game'],
  ])('undoes nothing if its file %s', async (_, options, message) => {
    const { id, game } = await database.load('events', KEPT);
    await expect(database.load('events', KEPT, { game, replace: id, ...options })).rejects.toThrow(message);
    expect(await (await held(game)).counts()).toEqual({ ann: 2, bo: 1 });
  });
});

describe("an import's record", () => {
  it('is listed in GraphQL, newest first', async () => {
    const first = await database.load(
      'events',
      lines('uid,time', 'a,2024-01-01', 'a,2024-01-01', ',2024-01-01'),
      { name: 'plays.csv' },
    );
    const second = await database.load('players', lines('who,tier', 'a,gold'), {
      game: first.game,
      columns: { player: 'who' },
    });
    const fields =
      'number kind status options warnings errors files { name format records } counts { read stored duplicates rejected skipped }';
    const { imports } = await server.game(first.game, `imports { totalCount nodes { ${fields} } }`);
    expect(imports).toMatchObject({
      totalCount: 2,
      nodes: [
        { number: second.id, kind: 'players', options: { columns: { player: 'who' } }, warnings: [] },
        {
          ...{ number: first.id, kind: 'events', status: 'FINISHED', options: {}, errors: [] },
          files: [{ name: expect.stringMatching(/plays\.csv$/), format: 'plain', records: 2 }],
          counts: { read: 3, stored: 2, duplicates: 0, rejected: 1, skipped: 0 },
          warnings: [expect.stringContaining('No column names the events')],
        },
      ],
    });
  });

  it('forgets a player who is erased', async () => {
    const { game } = await database.load('players', lines('player,tier', 'zebedee,gold', 'zebedee,tin'), {
      name: 'zebedee.csv',
    });
    expect(await tablesHolding(database, 'zebedee')).toContain('imports');
    await erasePlayers(database.db, (await requireGame(database.db, game)).id, ['zebedee']);
    await run(game, 'erase');
    expect(await tablesHolding(database, 'zebedee')).toEqual([]);
    expect((await server.game(game, 'imports { nodes { warnings } }')).imports.nodes[0].warnings).toEqual([
      expect.stringContaining('such as "[erased]"'),
    ]);
  });
});
