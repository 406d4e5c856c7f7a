import { fileURLToPath } from 'node:url';

/** The path of a file in the build, whether this code runs from there or, in tests, from its source. */
export function builtFile(path: string): string {
  return fileURLToPath(
    new URL(`${import.meta.url.endsWith('.ts') ? '../dist' : '..'}/${path}`, import.meta.url),
  );
}
