import { pathToFileURL } from 'node:url';

// Starts another version's server without its command line, which would refuse a database that has newer migrations.
const source = `${pathToFileURL(process.argv[2]!).href}/dist/src`;
const { readConfig } = (await import(`${source}/config.js`)) as { readConfig: () => object };
const { startServer } = (await import(`${source}/server/start-server.js`)) as {
  startServer: (options: object) => Promise<{ url: string; stop: () => Promise<void> }>;
};

const server = await startServer({ ...readConfig(), host: '127.0.0.1', port: 0, runsJobs: false });
console.log(`${server.url}/graphql`);
process.once('SIGTERM', () => void server.stop());
