import { looseName } from '../words.js';

/** Other names of the large networks, without the endings that `sourceKey` drops. */
const ALIASES = new Map(
  Object.entries({
    meta: ['facebook', 'fb'],
    google: ['adwords', 'googleadwords'],
    tiktok: ['bytedanceglobal', 'tiktokglobal', 'tiktokforbusiness'],
    apple: ['applesearch', 'asa'],
  }).flatMap(([key, names]) => names.map((name) => [name, key])),
);

/**
 * Reduces the spellings of an ad network to one: `Meta`, `Facebook Ads` and AppsFlyer's `facebook_int` all give `meta`. Spend
 * is stored under this key, so a name's key must not change. No source gives empty text.
 */
export function sourceKey(source: string | null): string {
  const name = looseName(source?.replace(/_int$/i, '') ?? '').replace(/(?<=.)ads$/, '');
  return ALIASES.get(name) ?? name;
}
