// Bundles the browser code, so that the server needs no CDN.
import { build } from 'esbuild';

await build({
  entryPoints: ['web/graphiql/index.html', 'web/graphiql/main.ts'],
  outdir: 'dist/web/graphiql',
  loader: { '.html': 'copy', '.graphql': 'text' },
  bundle: true,
  minify: true,
  format: 'esm',
  logLevel: 'error',
});
