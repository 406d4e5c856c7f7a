import { clusterZScores, type Profiles } from './profiles.js';

/** A cluster's mean is called "high" or "low" from this many standard deviations away from the overall mean. */
export const NOTABLE_Z_SCORE = 0.4;
/** From this many standard deviations away, it is called "very high" or "very low". */
const EXTREME_Z_SCORE = 1.5;

/**
 * Gives each cluster a unique name that says what sets it apart, such as "Very high spend, low sessions".
 * `featureNames` are the features' display names.
 */
export function nameClusters(profiles: Profiles, featureNames: readonly string[]): string[] {
  const names: string[] = [];
  profiles.means.forEach((_, cluster) => {
    const traits = clusterZScores(profiles, cluster).map((zScore, column) => ({
      feature: featureNames[column]!,
      zScore,
    }));
    const choices = candidateNames(traits.sort((a, b) => Math.abs(b.zScore) - Math.abs(a.zScore))).map(
      (name) => name.charAt(0).toUpperCase() + name.slice(1),
    );
    names.push(choices.find((name) => !names.includes(name)) ?? `${choices[0]!} (${cluster + 1})`);
  });
  return names;
}

/** A feature, and how many standard deviations a cluster's mean of it is from the overall mean. */
interface Trait {
  feature: string;
  zScore: number;
}

/** Describes a trait's size and direction, such as "very high" or "slightly low". */
function describeLevel({ zScore }: Trait): string {
  const degree =
    Math.abs(zScore) >= EXTREME_Z_SCORE ? 'very ' : Math.abs(zScore) < NOTABLE_Z_SCORE ? 'slightly ' : '';
  return `${degree}${zScore > 0 ? 'high' : 'low'}`;
}

/** Returns possible names for a cluster, the shortest first. `traits` must be sorted with the strongest first. */
function candidateNames(traits: readonly Trait[]): string[] {
  const notable = traits.filter(({ zScore }) => Math.abs(zScore) >= NOTABLE_Z_SCORE);
  const strongest = traits[0]!;
  const describeTop = (count: number): string =>
    traits
      .slice(0, count)
      .map((trait, index) =>
        index > 0 && describeLevel(trait) === describeLevel(traits[index - 1]!)
          ? ` and ${trait.feature}`
          : `${index > 0 ? ', ' : ''}${describeLevel(trait)} ${trait.feature}`,
      )
      .join('');

  if (notable.length === 0) return ['average players', `average players, ${describeTop(1)}`];
  const isEven =
    notable.length >= 3 &&
    notable.length >= 0.75 * traits.length &&
    traits.every(({ zScore }) => zScore * strongest.zScore > 0);
  if (isEven && Math.abs(strongest.zScore) < 2 * Math.abs(traits[2]!.zScore)) {
    const overall = `${describeLevel(traits[notable.length >> 1]!)} across the board`;
    return [overall, `${overall}, especially ${strongest.feature}`];
  }
  return [describeTop(Math.min(2, notable.length)), describeTop(2), describeTop(3)];
}
