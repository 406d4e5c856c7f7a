/**
 * Assigns events to a funnel's steps, so that no event serves two steps and no step has two events. This is bipartite
 * matching by augmenting paths: an earlier assignment is moved if that makes room.
 *
 * `partners` says whom each member of one side may be paired with, and `taken` maps each paired member of the other side
 * to its partner. Returns whether `member` could be paired too.
 */
export function augment(
  member: number,
  partners: (member: number) => number[],
  taken: Map<number, number>,
  tried = new Set<number>(),
): boolean {
  return partners(member).some((partner) => {
    if (tried.has(partner)) return false;
    tried.add(partner);
    const rival = taken.get(partner);
    if (rival !== undefined && !augment(rival, partners, taken, tried)) return false;
    taken.set(partner, member);
    return true;
  });
}

/**
 * Counts how many consecutive steps, from `firstStep` on, some simultaneous events can complete, using each event once.
 * `masks` has a bit mask for each event, of the steps that it matches.
 */
export function stepsAtOnce(masks: ArrayLike<number>, firstStep: number, stepCount: number): number {
  const events = Array.from(masks, (_, event) => event);
  const eventsFor = (step: number): number[] => events.filter((event) => (masks[event]! & (1 << step)) !== 0);
  const stepOfEvent = new Map<number, number>();
  let step = firstStep;
  while (step < stepCount && augment(step, eventsFor, stepOfEvent)) step++;
  return step - firstStep;
}
