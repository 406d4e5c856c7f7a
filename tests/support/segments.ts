import { eventually } from './eventually.js';
import { jsonLines } from './files.js';

/** Players at a point, with a little deterministic scatter. */
export function group(prefix, count, { gold, wins }) {
  return Array.from({ length: count }, (_, n) => ({
    player: `${prefix}${n}`,
    gold: gold + (n % 5),
    wins: wins + (n % 3),
  }));
}

export const RICH = { gold: 1000, wins: 10 };
export const SKILLED = { gold: 100, wins: 200 };
export const NEW = { gold: 100, wins: 10 };

/** Three clear groups, of 60, 30 and 15 players. */
export const THREE_KINDS = [
  ...group('new', 60, NEW),
  ...group('skilled', 30, SKILLED),
  ...group('rich', 15, RICH),
];

export const MODEL =
  'id version isChampion features warnings chosenParameters ... on Segmentation { segments { key name size } }';

/** Helpers for the tests of a file that has a database and a server. */
export function segmentTools(database, server) {
  const ended = (id, fields = MODEL) =>
    eventually(async () => {
      const { job } = await server.ask(
        `{ job(id: "${id}") { status progress error finishedAt model { ${fields} } } }`,
      );
      return job.finishedAt && job;
    });
  const start = async (game, input = {}) => {
    const mutation =
      'mutation ($game: String!, $input: TrainSegmentsInput!) { trainSegments(game: $game, input: $input) { id } }';
    return (await server.ask(mutation, { game, input: { maxClusters: 6, restarts: 2, folds: 3, ...input } }))
      .trainSegments.id;
  };
  return {
    start,
    ended,
    load: async (players, game = undefined) =>
      (await database.load('players', jsonLines(...players), { game })).game,

    async train(game, input = {}, fields = MODEL) {
      const job = await ended(await start(game, input), fields);
      expect(job).toMatchObject({ status: 'SUCCEEDED', error: null });
      return job.model;
    },

    failure: async (game, input = {}) => (await ended(await start(game, input))).error,

    /** The keys of some players' segments, joined; `-` for none. */
    async labels(game, ...ids) {
      const { playersById } = await server.game(
        game,
        `playersById(playerIds: ${JSON.stringify(ids)}) { segment { key } }`,
      );
      return playersById.map((player) => player?.segment?.key ?? '-').join(' ');
    },
  };
}
