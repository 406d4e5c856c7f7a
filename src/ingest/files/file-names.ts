import { firstAndMore } from '../records.js';

export const DATA_FORMATS = 'JSON, CSV, TSV, Parquet or .xlsx';

const COMPRESSION_SUFFIX = /\.(gz|br|zstd?)$/i;
/** Matches a data file's name, less any compression suffix. PostHog adds the codec to Parquet's, as in `.parquet.sz`. */
const DATA_FILE = /\.(json|jsonl|ndjson|csv|tsv|tab|txt|log|parquet(\.(sz|lz4))?|pq)$/i;
/** Matches a shard of a BigQuery export, such as `events-000000000000`, which needs no extension. */
const SHARD = /(^|\D)0\d{11}$/;
/** Matches an extension such as `.sql`, but not the end of a generated name such as `1772359200.7f3a-41c2`. */
const EXTENSION = /\.[a-z][a-z\d]{0,5}$/i;

/** Tells from a file's name whether it is worth opening. Its content then decides how it is read. */
export function kindOfName(name: string): 'data' | 'archive' | 'workbook' | undefined {
  const unpacked = unpackedName(name);
  if (/\.(zip|tar|tgz|tzst)$/i.test(unpacked)) return 'archive';
  if (/\.xls[xm]$/i.test(unpacked)) return 'workbook';
  // Segment's archives are named only `.gz`.
  const isOnlyCompressed = COMPRESSION_SUFFIX.test(name) && !EXTENSION.test(unpacked);
  return DATA_FILE.test(unpacked) || SHARD.test(unpacked) || isOnlyCompressed ? 'data' : undefined;
}

/** Returns a file's name without its folders and its compression suffix: `day.json` for `1/day.json.gz`. */
export function unpackedName(name: string): string {
  return name.replace(/^.*[/\\]/s, '').replace(COMPRESSION_SUFFIX, '');
}

/**
 * Whether a file is hidden, or is another tool's bookkeeping, such as `.DS_Store`, `__MACOSX/a.csv`, `out/_SUCCESS`,
 * PostHog's `manifest.json`, or the `~$a.xlsx` with which Excel locks a workbook.
 */
export function isBookkeeping(name: string): boolean {
  return /(^|[/\\])(\.(?!\.?[/\\])|~\$|__MACOSX|_SUCCESS$|_temporary|([^/\\]*_)?manifest\.json$)/.test(name);
}

/** Collects the files of a folder or an archive that are not imported, so that each reason gets one warning. */
export class Omissions {
  private readonly byReason = new Map<string, string[]>();

  /** `reason` completes the sentence "Passed over a.csv, as". */
  add(name: string, reason: string): void {
    const names = this.byReason.get(reason) ?? [];
    names.push(name);
    this.byReason.set(reason, names);
  }

  /**
   * Returns a test of whether to import one of `names`, which notes those that it turns down. Workbooks count only
   * where there is nothing else, since one that lies beside an export is usually a copy or an analysis of it.
   */
  chooseAmong(names: readonly string[]): (name: string) => boolean {
    const hasOnlyWorkbooks = names.map(kindOfName).every((kind) => kind === undefined || kind === 'workbook');
    return (name) => {
      const kind = kindOfName(name);
      if (kind === undefined) this.add(name, `not named like ${DATA_FORMATS} files`);
      else if (kind !== 'workbook' || hasOnlyWorkbooks) return true;
      else
        this.add(name, 'a workbook beside other data may be a copy of it. If it is not, import it by itself');
      return false;
    };
  }

  describe(): string[] {
    return [...this.byReason].map(
      ([reason, names]) => `Passed over ${firstAndMore(names, 3)}, as ${reason}.`,
    );
  }
}
