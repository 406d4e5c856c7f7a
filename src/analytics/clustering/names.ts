import { standings, type Profiles } from './profiles.js';

/** In standard deviations from everyone's mean. */
export const NOTABLE = 0.4;
const STRIKING = 1.5;

/** Names each cluster for what sets it apart, from its features' names for people. No two names are equal. */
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

interface Trait {
  feature: string;
  standing: number;
}

function level({ standing }: Trait): string {
  const degree = Math.abs(standing) >= STRIKING ? 'very ' : Math.abs(standing) < NOTABLE ? 'slightly ' : '';
  return `${degree}${standing > 0 ? 'high' : 'low'}`;
}

/** Ever longer names for traits, which come strongest first. */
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
