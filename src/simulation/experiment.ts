import { assignVariant } from '../analytics/experiments/assignment.js';
import { Random } from '../analytics/random.js';
import { eventRecord, type EventRecord } from '../ingest/records.js';
import type { SimulatedPlayer, World } from './players.js';

/** For each variant with an offer, the chance that a player buys it, and its price. Variants differ in nothing else. */
const OFFERS = new Map([
  ['cheap pack', { chance: 0.24, price: 0.99 }],
  ['large pack', { chance: 0.04, price: 4.99 }],
]);

/** Added to the world's seed, so that purchases use other random numbers than the rest of the simulation. */
const OFFER_STREAM = 8;

/** The demo's A/B test, which splits players evenly between no offer and each offer. Its seed is also its key. */
export const STARTER_OFFER = {
  seed: 'starter-offer',
  coverage: 1,
  variants: ['no offer', ...OFFERS.keys()].map((key) => ({ key, weight: 1 / (1 + OFFERS.size) })),
};

/** Generates a player's experiment events: an exposure at their first action, and a purchase if they take the offer. */
export function simulateOffer({ seed }: World, { index, record, actions }: SimulatedPlayer): EventRecord[] {
  const { playerId } = record;
  const { at } = actions[0]!;
  const variant = assignVariant(STARTER_OFFER, playerId)!;
  const exposure = eventRecord(playerId, '$exposure', at, { experiment: STARTER_OFFER.seed, variant });
  const offer = OFFERS.get(variant);
  if (!offer || !new Random(seed + OFFER_STREAM, index).chance(offer.chance)) return [exposure];
  const properties = { item: variant, price: offer.price };
  return [exposure, eventRecord(playerId, 'purchase', new Date(at.getTime() + 30_000), properties)];
}
