import { standings, type Profiles } from './profiles.js';

/** A cluster's mean is called "high" or "low" from this many standard deviations away from the overall mean. */
export const NOTABLE = 0.4;
/** From this many standard deviations away, it is called "very high" or "very low". */
const STRIKING = 1.5;

/**
 * Gives each cluster a unique name that says what sets it apart, such as "Very high spend, low sessions".
 * `featureNames` are the features' display names.
 */
export function nameClusters(profiles: Profiles, featureNames: readonly string[]): string[] {
  const names: string[] = [];
  profiles.means.forEach((_, cluster) => {
    const traits = standings(profiles, cluster).map((standing, column) => ({
      feature: featureNames[column]!,
      standing,
    }));
    const choices = phrasings(traits.sort((a, b) => Math.abs(b.standing) - Math.abs(a.standing))).map(
      (name) => name.charAt(0).toUpperCase() + name.slice(1),
    );
    names.push(choices.find((name) => !names.includes(name)) ?? `${choices[0]!} (${cluster + 1})`);
  });
  return names;
}

/** A feature, and how many standard deviations a cluster's mean of it is from the overall mean. */
interface Trait {
  feature: string;
  standing: number;
}

/** Describes a trait's size and direction, such as "very high" or "slightly low". */
function level({ standing }: Trait): string {
  const degree = Math.abs(standing) >= STRIKING ? 'very ' : Math.abs(standing) < NOTABLE ? 'slightly ' : '';
  return `${degree}${standing > 0 ? 'high' : 'low'}`;
}

/** Returns possible names for a cluster, the shortest first. `traits` must be sorted with the strongest first. */
function phrasings(traits: readonly Trait[]): string[] {
  const notable = traits.filter(({ standing }) => Math.abs(standing) >= NOTABLE);
  const strongest = traits[0]!;
  const listed = (count: number): string =>
    traits
      .slice(0, count)
      .map((trait, place) =>
        place > 0 && level(trait) === level(traits[place - 1]!)
          ? ` and ${trait.feature}`
          : `${place > 0 ? ', ' : ''}${level(trait)} ${trait.feature}`,
      )
      .join('');

  if (notable.length === 0) return ['average players', `average players, ${listed(1)}`];
  const isEven =
    notable.length >= 3 &&
    notable.length >= 0.75 * traits.length &&
    traits.every(({ standing }) => standing * strongest.standing > 0);
  if (isEven && Math.abs(strongest.standing) < 2 * Math.abs(traits[2]!.standing)) {
    const overall = `${level(traits[notable.length >> 1]!)} across the board`;
    return [overall, `${overall}, especially ${strongest.feature}`];
  }
  return [listed(Math.min(2, notable.length)), listed(2), listed(3)];
}
