import { distance } from 'fastest-levenshtein';

/** A sentence that offers the known names most like an unknown one, with a space before it; empty if there are none. */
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
