import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** The source file that a relative import names, or undefined for a package or an asset. */
function resolveImport(importer, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const stem = resolve(dirname(importer), specifier).replace(/\.js$/, '');
  return [`${stem}.ts`, `${stem}.tsx`].find(existsSync);
}

/** Each import of a source file in `text`, static or dynamic, with its position. */
function importsIn(path, text) {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    const file = resolveImport(path, fileName);
    return file ? { file, position: pos } : [];
  });
}

const cache = new Map();

/** The source files that a file on disk imports. An editor keeps ESLint running, so a changed file is read again. */
function importedBy(path) {
  const { mtimeMs } = statSync(path);
  if (cache.get(path)?.mtimeMs !== mtimeMs)
    cache.set(path, { mtimeMs, imports: importsIn(path, readFileSync(path, 'utf8')) });
  return cache.get(path).imports.map(({ file }) => file);
}

/** A chain of imports that leads from one file to another, or undefined if there is none. */
function findChain(from, to, visited) {
  if (from === to) return [to];
  if (visited.has(from)) return undefined;
  visited.add(from);
  for (const next of importedBy(from)) {
    const chain = findChain(next, to, visited);
    if (chain) return [from, ...chain];
  }
  return undefined;
}

/** An ESLint rule against import cycles. Unlike `import/no-cycle`, it also counts imports of types. */
export const noImportCycles = {
  meta: { type: 'problem', schema: [] },
  create: ({ filename, sourceCode, cwd, report }) => ({
    Program() {
      const visited = new Set();
      for (const { file, position } of importsIn(filename, sourceCode.text)) {
        const chain = findChain(file, filename, visited);
        if (!chain) continue;
        const files = [filename, ...chain].map((path) => relative(cwd, path));
        report({
          loc: sourceCode.getLocFromIndex(position),
          message: `Import cycle: ${files.join(' -> ')}. Move what they share to a file of its own.`,
        });
      }
    },
  }),
};
