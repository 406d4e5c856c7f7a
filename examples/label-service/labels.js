import DataLoader from 'dataloader';

const QUERY = `query Labels($game: String!, $ids: [ID!]!) {
  game(slug: $game) { playersById(playerIds: $ids) { segment { key } propensity(model: "churn") { probability } } }
}`;

/** Returns a function from a player's id to their labels, or to null. Lookups within 5 ms of each other share a request. */
export function labelClient({ url, key, game }) {
  const loader = new DataLoader(
    async (ids) => {
      const response = await fetch(`${url}/graphql`, {
        method: 'POST',
        headers: { authorization: `Bearer ${key}`, 'content-type': 'application/json' },
        body: JSON.stringify({ query: QUERY, variables: { game, ids } }),
        signal: AbortSignal.timeout(2000),
      });
      const { data, errors } = await response.json();
      if (errors) throw new Error(errors[0].message);
      return data.game.playersById;
    },
    { cache: false, maxBatchSize: 1000, batchScheduleFn: (send) => setTimeout(send, 5) },
  );
  return (playerId) => loader.load(playerId);
}
