import { fileURLToPath } from 'node:url';

/**
 * Turns a path relative to the build output (`dist/`) into an absolute one. It works both when this code runs from the
 * build and when tests run it from its TypeScript source.
 */
export function builtFile(path: string): string {
  return fileURLToPath(
    new URL(`${import.meta.url.endsWith('.ts') ? '../dist' : '..'}/${path}`, import.meta.url),
  );
}
