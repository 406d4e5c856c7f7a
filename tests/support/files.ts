import { mkdirSync, mkdtempSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export function tempFolder() {
  return mkdtempSync(join(process.env.TEST_FOLDER, 'files-'));
}

export function tempFile(content, name = 'data.csv', folder = tempFolder()) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** The distinct modes of a folder and of everything in it, in octal. */
export function permissionsUnder(folder) {
  const paths = ['.', ...readdirSync(folder, { recursive: true })];
  return [...new Set(paths.map((path) => (statSync(join(folder, path)).mode & 0o777).toString(8)))].sort();
}

export const lines = (...rows) => `${rows.join('\n')}\n`;
export const jsonLines = (...values) => lines(...values.map((value) => JSON.stringify(value)));
