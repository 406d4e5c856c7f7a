import { eventually } from './eventually.js';
import { graphql } from './graphql.js';

/** The key in the link that `serve` printed. */
export const keyOf = ({ stdout }) => /^GraphiQL: http\S+\/graphiql\/#key=(\S+)$/m.exec(stdout)[1];

/** Waits until the demo's models are trained. */
export async function demoTrained(server) {
  const query = '{ game(slug: "demo") { jobs { nodes { error finishedAt } } } }';
  const jobs = await eventually(async () => {
    const { nodes } = (await graphql(server.url, keyOf(server), query)).data.game.jobs;
    return nodes.every(({ finishedAt }) => finishedAt) && nodes;
  }, 200);
  expect(jobs.flatMap(({ error }) => error ?? [])).toEqual([]);
}
