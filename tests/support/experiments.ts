export const A_AND_B = [{ key: 'a' }, { key: 'b' }];

export const CREATE =
  'mutation ($game: String!, $input: CreateExperimentInput!) { createExperiment(game: $game, input: $input) { status seed variants { weight } } }';

/** Helpers for the tests of a file that has a server. Their experiment's key is `gate`. */
export function experimentTools(server) {
  const variables = (game, input) => ({
    game,
    input: { key: 'gate', variants: A_AND_B, metrics: [], ...input },
  });
  return {
    create: async (game, input = {}) => (await server.ask(CREATE, variables(game, input))).createExperiment,
    refusal: (game, input) => server.refusal(CREATE, variables(game, input)),

    async expose(game, ...exposures) {
      const mutation =
        'mutation ($game: String!, $exposures: [ExposureInput!]!) { recordExposures(game: $game, exposures: $exposures) { accepted rejected { index reason } } }';
      return (
        await server.ask(mutation, {
          game,
          exposures: exposures.map((each) => ({ experiment: 'gate', ...each })),
        })
      ).recordExposures;
    },

    results: async (game, fields, args = 'analysis: FIXED_HORIZON') =>
      (await server.game(game, `experiment(key: "gate") { results(${args}) { ${fields} } }`)).experiment
        .results,
  };
}
