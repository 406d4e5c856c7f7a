import { Command } from 'commander';
import { loadOrCreateAdminKey } from '../../access/admin-key.js';
import { loadAllJobs } from '../../jobs/handlers.js';
import { examples, wholeNumber } from '../arguments.js';
import { print } from '../output.js';
import { withDatabase } from '../with-database.js';

export function serveCommand(): Command {
  return new Command('serve')
    .option('--port <port>', 'the port to listen on (default: the PORT variable, or 4000)', wholeNumber)
    .option('--host <host>', 'the address to listen on; 0.0.0.0 opens the server to the network', '127.0.0.1')
    .option('--demo', 'load a simulated game to explore, unless it is already loaded')
    .option('--no-jobs', 'serve only the API, and leave jobs to comeback worker')
    .addHelpText('after', examples('serve --demo', 'serve --host 0.0.0.0 --port 8080 --no-jobs'))
    .action((options: { port?: number; host: string; demo?: true; jobs: boolean }) =>
      withDatabase(async ({ config, databaseUrl, embeddedBuild, db, interruption }) => {
        // Set this before graphql-js is imported, or it runs a development-only check on every field of every response.
        process.env.NODE_ENV ??= 'production';
        const { startServer } = await import('../../server/start-server.js');
        if (options.demo) await (await import('../../jobs/load-demo.js')).loadDemo(db);
        if (options.jobs) await loadAllJobs();

        const adminKey = config.adminKey ?? (await loadOrCreateAdminKey(config.dataDir));
        const server = await startServer({
          ...config,
          databaseUrl,
          adminKey,
          runsJobs: options.jobs,
          host: options.host,
          port: options.port ?? config.port,
        });
        const stopped = interruption();
        print(`Comeback is serving ${server.url}/graphql`);
        if (embeddedBuild) print(`Database: ${embeddedBuild}`);
        // The key goes in the URL's fragment, which browsers don't send, so it reaches no server log.
        const signIn = config.adminKey ? '' : `#key=${adminKey}`;
        print(`Console:  ${server.url}/${signIn}`);
        print(`GraphiQL: ${server.url}/graphiql/${signIn}`);

        await stopped;
        await server.stop();
      }),
    );
}
