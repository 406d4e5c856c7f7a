import { inWords } from './words.js';

/**
 * A regular expression, for JavaScript and SQL, whose first group is the dotted number that a version begins with. A "v"
 * may come before it, and a suffix such as "-beta" or " (412)" after it.
 */
export const VERSION = '^[vV]?([0-9]{1,18}(?:[.][0-9]{1,18})*)(?:$|[^0-9.]|[.][^0-9])';

/** Splits a version into its parts, without any zeros at the end, so that 1.9.0 equals 1.9. Null if it is not a version. */
export function versionParts(text: string): string[] | null {
  return (
    new RegExp(VERSION)
      .exec(text)?.[1]
      ?.replace(/(\.0+)+$/, '')
      .split('.') ?? null
  );
}

/**
 * Whether a name means a version, as `app version`, `os ver` and `build number` do, but not `conversion`. Generated event ids
 * depend on the result, so it must never change between releases.
 */
export function isVersionName(name: string): boolean {
  return /(?:(?<!con|\b(?:a|di|in|re))version|\bver|^(?:(?:app|client|game) )?(?:build|patch))(?: ?(?:name|number|string))?$/.test(
    inWords(name),
  );
}

/** Whether a field's value is probably a version: it has three parts, or two and the field is named for a version. */
export function looksLikeVersion(field: string, value: string): boolean {
  const parts = new RegExp(VERSION).exec(value)?.[1]?.split('.').length ?? 0;
  return parts >= (isVersionName(field) ? 2 : 3);
}
