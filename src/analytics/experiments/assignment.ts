import { fnv1a32 } from '../hash.js';

/** How an experiment divides players between its variants. */
export interface Split {
  seed: string;
  /** The variants' weights add up to 1. */
  variants: readonly { key: string; weight: number }[];
  /** The fraction of all players who are in the experiment, from 0 to 1. */
  coverage: number;
}

/** Hashes a player's id to a bucket in [0, 1). This is GrowthBook's hash version 2. */
export function bucketOf(seed: string, id: string): number {
  return (fnv1a32(String(fnv1a32(seed + id))) % 10_000) / 10_000;
}

/**
 * Returns the variant that a bucket falls in, or null if it is outside the experiment's coverage. Each variant owns a
 * range as wide as its weight and covers the start of it, so a change of coverage moves nobody to another variant.
 */
export function variantAt(bucket: number, { variants, coverage }: Omit<Split, 'seed'>): string | null {
  let start = 0;
  for (const { key, weight } of variants) {
    if (bucket >= start && bucket < start + coverage * weight) return key;
    start += weight;
  }
  return null;
}

/** Returns the key of a player's variant, or null if the player is outside the experiment's coverage. */
export function assignVariant(split: Split, id: string): string | null {
  return variantAt(bucketOf(split.seed, id), split);
}
