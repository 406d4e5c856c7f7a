/** Reduces a name to lower-case letters and digits: `Level Started` and `levelStarted` both give `levelstarted`. */
export function compactName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}
