// Jest's transformer for TypeScript. It strips types without checking them, as `npm run typecheck` does that.
import { transformSync } from 'esbuild';

const tsconfigRaw = {
  compilerOptions: {
    experimentalDecorators: true,
    useDefineForClassFields: false,
    verbatimModuleSyntax: true,
  },
};

// In Jest's sandbox each use of a global goes through an interceptor, which makes numeric loops several times slower.
const banner = 'const { Math, Number, Infinity, NaN, Float64Array } = globalThis;';

export default {
  process: (source, sourcefile) =>
    transformSync(source, {
      sourcefile,
      loader: 'ts',
      target: 'node20',
      sourcemap: 'inline',
      tsconfigRaw,
      banner,
    }),
};
