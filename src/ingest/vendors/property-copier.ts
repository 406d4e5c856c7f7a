import type { Json, Properties } from '../../entities/json.js';
import { credentialsAmong } from '../credentials.js';
import { isObject } from '../files/parse-json.js';
import { defineProperty } from '../importers/flat-records.js';
import { flatten } from '../importers/json-records.js';
import { MAX_CACHED_NAMES } from './vendor-rows.js';

/** Matches a name for an IP address or an advertising id, such as `$ip`, `IPV4Address` or `device.advertising_id`. */
const TRACKING_NAME =
  /(?:^|[.$_])(?:ip(?:v[46])?(?:_?address)?|idf[av]|ifa|adid|gaid|google_aid|android_id|advertising_?id)$/i;

export interface CopyRules {
  /** Put before each name, as in `user_properties.tier`. */
  prefix?: string;
  /** Put before a name that is already taken, as in `event_properties.country`. Without it, the new value wins. */
  prefixIfTaken?: string;
  /** Keys to leave out, with all that is nested in them. One that ends in `*` stands for every key that begins so. */
  omit?: readonly string[];
  /** If given, the only keys to copy. */
  only?: readonly string[];
}

/** What becomes of one key. `name` is null if it is left out. */
interface Verdict {
  name: string | null;
  /** Whether it is a credential depends on the names beside it. */
  maybeCredential: boolean;
  isTracking: boolean;
}

/**
 * Copies one object of a vendor's row into properties, with dotted names, and without nulls, credentials, IP addresses or
 * advertising ids. Each key is examined only the first time that it is seen.
 */
export class PropertyCopier {
  private readonly verdicts = new Map<string, Verdict>();

  constructor(private readonly rules: CopyRules) {}

  copy(source: Properties, into: Properties = {}): Properties {
    for (const key in source) {
      const value = source[key];
      if (!isObject(value)) this.add(key, value, source, into);
      else if (this.verdictOn(key).name !== null) {
        const { names, values } = flatten(value, `${key}.`);
        names.forEach((name, index) => {
          this.add(name, values[index], source, into);
        });
      }
    }
    return into;
  }

  private add(key: string, value: Json | undefined, source: Properties, into: Properties): void {
    if (value == null) return;
    const { name, maybeCredential, isTracking } = this.verdictOn(key);
    // A number called `ip` is the game's own, such as influence points.
    if (name === null || (isTracking && typeof value === 'string')) return;
    if (maybeCredential && credentialsAmong(flatten(source).names).includes(key.trim())) return;
    const { prefixIfTaken } = this.rules;
    defineProperty(into, prefixIfTaken && Object.hasOwn(into, name) ? prefixIfTaken + name : name, value);
  }

  private verdictOn(key: string): Verdict {
    let verdict = this.verdicts.get(key);
    if (verdict) return verdict;
    const { prefix = '', omit = [], only } = this.rules;
    const name = key.trim();
    const isOmitted = omit.some((each) =>
      each.endsWith('*') ? name.startsWith(each.slice(0, -1)) : name === each,
    );
    verdict = {
      name: isOmitted || only?.includes(name) === false ? null : prefix + name,
      // Beside a `host`, every name that could be a credential's is taken for one.
      maybeCredential: credentialsAmong([name, 'host']).length > 0,
      isTracking: TRACKING_NAME.test(name),
    };
    if (this.verdicts.size > MAX_CACHED_NAMES) this.verdicts.clear();
    this.verdicts.set(key, verdict);
    return verdict;
  }
}
