import { firstAndMore } from './records.js';

/** Collects an import's warnings. One that many files cause is listed once. */
export class Warnings {
  private readonly paths = new Map<string, Set<string>>();

  readonly warn = (warning: string, path?: string): void => {
    const paths = this.paths.get(warning) ?? new Set();
    this.paths.set(warning, path === undefined ? paths : paths.add(path));
  };

  list(): string[] {
    return [...this.paths].map(([warning, paths]) =>
      paths.size === 0 ? warning : `${firstAndMore([...paths])}: ${warning}`,
    );
  }
}
