import { fnv1a32 } from '../hash.js';

export interface Split {
  seed: string;
  /** Their weights add up to 1. */
  variants: readonly { key: string; weight: number }[];
  coverage: number;
}

/** From 0 up to 1. This is GrowthBook's hash version 2. */
export function bucketOf(seed: string, id: string): number {
  return (fnv1a32(String(fnv1a32(seed + id))) % 10_000) / 10_000;
}

/** Each variant covers the start of its own range, so a change of coverage moves nobody to another variant. */
export function variantAt(bucket: number, { variants, coverage }: Omit<Split, 'seed'>): string | null {
  let start = 0;
  for (const { key, weight } of variants) {
    if (bucket >= start && bucket < start + coverage * weight) return key;
    start += weight;
  }
  return null;
}

export function assignVariant(split: Split, id: string): string | null {
  return variantAt(bucketOf(split.seed, id), split);
}
