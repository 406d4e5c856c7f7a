import { distance } from 'fastest-levenshtein';

/**
 * Returns a "did you mean" sentence to append to a message, with the three known names that are closest to an unknown one.
 * It begins with a space, and is empty if no names are known.
 */
export function nearestNames(unknown: string, known: Iterable<string>): string {
  const wanted = unknown.slice(0, 200).toLowerCase();
  const nearest = [...new Set(known)]
    .filter(Boolean)
    .map((name) => ({ name, distance: distance(wanted, name.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance || (a.name < b.name ? -1 : 1))
    .slice(0, 3);
  return nearest.length === 0
    ? ''
    : ` The nearest: ${nearest.map(({ name }) => JSON.stringify(name)).join(', ')}.`;
}
