/** Formats names as Markdown code in an English list, for a description: "`a`, `b` and `c`". */
export function codeList(names: readonly string[]): string {
  return new Intl.ListFormat('en-GB').format(names.map((name) => `\`${name}\``));
}
