import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { noImportCycles } from './scripts/no-import-cycles.js';

/** The folders of `src/` that each one may import. docs/architecture.md gives their jobs. */
const core = ['analytics', 'entities', 'store', 'access', 'workers'];
const services = [...core, 'ingest', 'simulation', 'reports', 'jobs'];
const mayImport = {
  analytics: [],
  entities: [],
  store: ['entities', 'analytics'],
  access: ['store', 'entities'],
  workers: ['analytics'],
  ingest: core,
  simulation: ['ingest', 'analytics'],
  reports: ['store', 'workers', 'analytics', 'entities'],
  jobs: services,
  resolvers: services,
  server: [...services, 'resolvers'],
  cli: [...services, 'resolvers', 'server'],
};

const layers = Object.entries(mayImport).map(([folder, allowed]) => {
  const barred = Object.keys(mayImport).filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [];
  if (barred.length > 0) {
    patterns.push({
      regex: `^(\\.\\./)+(${barred.join('|')})/`,
      message: `src/${folder} may import: ${allowed.join(', ') || 'no other folder'}.`,
    });
  }
  if (folder === 'analytics') patterns.push({ regex: '^node:', message: 'src/analytics does no I/O.' });
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  { ignores: ['**/dist/', '**/generated/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: {
      globals: Object.fromEntries(
        ['AbortSignal', 'console', 'fetch', 'process', 'setTimeout', 'URL', 'URLSearchParams'].map((name) => [
          name,
          'readonly',
        ]),
      ),
    },
  },
  {
    files: ['src/**', 'migrations/**', 'web/**/*.{ts,tsx}'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      // With noUncheckedIndexedAccess, `!` is how a loop says that its index is in range.
      '@typescript-eslint/no-non-null-assertion': 'off',
      // Entities and GraphQL types are classes for their decorators, and are used as shapes.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      eqeqeq: ['error', 'smart'],
    },
  },
  {
    files: ['**/*.{ts,tsx}'],
    plugins: { comeback: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: { 'comeback/no-import-cycles': 'error' },
  },
  ...layers,
);
