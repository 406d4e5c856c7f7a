// The peer: the same Apollo and Fastify, set up alike, with one resolver that returns a constant.
import { ApolloServer } from '@apollo/server';
import { ApolloServerPluginCacheControlDisabled } from '@apollo/server/plugin/disabled';
import fastifyApollo from '@as-integrations/fastify';
import { fastify } from 'fastify';

const apollo = new ApolloServer({
  typeDefs: 'type Query { label(playerId: ID!): String }',
  resolvers: { Query: { label: () => 's1' } },
  csrfPrevention: false,
  plugins: [ApolloServerPluginCacheControlDisabled()],
});
await apollo.start();
const app = fastify();
await app.register(fastifyApollo(apollo));
console.log(`${await app.listen({ host: '127.0.0.1', port: 0 })}/graphql`);
