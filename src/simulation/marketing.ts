import { dateOf, MS_PER_DAY } from '../analytics/calendar.js';
import { Random } from '../analytics/random.js';
import { eventRecord, type EventRecord, type SpendRecord } from '../ingest/records.js';
import type { SimulatedPlayer, World } from './players.js';

/** Added to the world's seed, so that each of these uses other random numbers than the rest of the simulation. */
const [ORIGIN_STREAM, AD_STREAM, SPEND_STREAM] = [21, 22, 23];

/**
 * Where players come from. `weights` are the relative chances for a tourist, who soon leaves, and for any other player.
 * So the campaign with the cheapest installs is the one that never pays back.
 */
const ORIGINS = [
  { campaign: null, source: 'organic', costPerInstall: 0, weights: { tourist: 4, other: 5 } },
  { campaign: 'Clan wars', source: 'social', costPerInstall: 0.9, weights: { tourist: 0.5, other: 3 } },
  { campaign: 'Brand search', source: 'search', costPerInstall: 1.4, weights: { tourist: 1.5, other: 2 } },
  { campaign: 'Funny fails', source: 'video', costPerInstall: 0.85, weights: { tourist: 4, other: 0.1 } },
];

const AD_CHANCE = 0.5;
const REFUND_CHANCE = 0.04;

/** Chooses the campaign and the source that brought a player, as their properties. */
export function simulateOrigin({ seed }: World, { index, type }: SimulatedPlayer): Record<string, string> {
  const random = new Random(seed + ORIGIN_STREAM, index);
  const { campaign, source } = random.weighted(ORIGINS, ({ weights }) =>
    type.name === 'tourist' ? weights.tourist : weights.other,
  );
  return { ...(campaign && { campaign }), source };
}

/** Generates a player's ad impressions and refunds. Each comes seconds before another action, so that it adds no session. */
export function simulateAdsAndRefunds(
  { seed }: World,
  { index, record, actions }: SimulatedPlayer,
): EventRecord[] {
  const random = new Random(seed + AD_STREAM, index);
  return actions.flatMap((action, position) => {
    const previous = actions[position - 1];
    const at = new Date(action.at.getTime() - 20_000);
    if (!previous || action.at.getTime() - previous.at.getTime() > 600_000) return [];
    if (action.name === 'purchase')
      return random.chance(REFUND_CHANCE)
        ? eventRecord(record.playerId, 'refund', action.at, { price: action.price })
        : [];
    if (!random.chance(AD_CHANCE)) return [];
    return eventRecord(record.playerId, 'ad_impression', at, {
      revenue: (4000 + random.below(30_000)) / 1e6,
    });
  });
}

/** Generates each campaign's daily costs by country, from the installs that it brought. */
export function simulateSpend(world: World, players: readonly SimulatedPlayer[]): SpendRecord[] {
  return players.flatMap((player) => {
    const { campaign } = simulateOrigin(world, player);
    const origin = ORIGINS.find((each) => each.campaign === campaign);
    if (!origin) return [];
    const { installedAt, properties } = player.record;
    const cost =
      origin.costPerInstall * (0.7 + 0.6 * new Random(world.seed + SPEND_STREAM, player.index).next());
    return {
      day: dateOf(Math.floor(installedAt!.getTime() / MS_PER_DAY)),
      ...{ source: origin.source, sourceKey: origin.source, campaign: origin.campaign, campaignId: null },
      ...{ country: properties.country as string, currency: 'USD', amount: Math.round(100 * cost) / 100 },
    };
  });
}
