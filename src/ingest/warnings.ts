/** Collects an import's warnings. One that many files cause is listed once. */
export class Warnings {
  private readonly paths = new Map<string, Set<string>>();

  readonly warn = (warning: string, path?: string): void => {
    const paths = this.paths.get(warning) ?? new Set();
    this.paths.set(warning, path === undefined ? paths : paths.add(path));
  };

  list(): string[] {
    return [...this.paths].map(([warning, [first, ...others]]) =>
      first === undefined
        ? warning
        : `${first}${others.length > 0 ? ` and ${others.length} more` : ''}: ${warning}`,
    );
  }
}
