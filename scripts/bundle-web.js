// Bundles the browser code, so that the server needs no CDN, and writes the types that the console's queries are checked against.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { minifyIntrospection, outputIntrospectionFile } from '@gql.tada/internal';
import { build } from 'esbuild';
import { buildSchema, introspectionFromSchema } from 'graphql';

const schema = minifyIntrospection(
  introspectionFromSchema(buildSchema(readFileSync('schema.graphql', 'utf8'))),
);
mkdirSync('web/generated', { recursive: true });
writeFileSync(
  'web/generated/schema.d.ts',
  outputIntrospectionFile(schema, { fileType: '.d.ts', shouldPreprocess: true }),
);

for (const [page, main, outdir] of [
  ['web/console', 'main.tsx', 'dist/web'],
  ['web/graphiql', 'main.ts', 'dist/web/graphiql'],
]) {
  await build({
    entryPoints: [`${page}/index.html`, `${page}/${main}`],
    outdir,
    loader: { '.html': 'copy', '.graphql': 'text' },
    bundle: true,
    minify: true,
    format: 'esm',
    logLevel: 'error',
  });
}
