import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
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

export const lines = (...rows) => `${rows.join('\n')}\n`;
export const jsonLines = (...values) => lines(...values.map((value) => JSON.stringify(value)));
