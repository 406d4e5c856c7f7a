import { Random } from '../analytics/random.js';
import { BLANK_CLAN, type ClanRecord, type PlayerRecord } from '../ingest/records.js';
import type { World } from './players.js';

/** The clans that some simulated players belong to, with figures that agree with their members'. */
export function simulateClans(world: World, players: Iterable<PlayerRecord>): ClanRecord[] {
  const rosters = new Map<string, PlayerRecord[]>();
  for (const player of players) {
    if (player.clanTag !== null)
      rosters.set(player.clanTag, [...(rosters.get(player.clanTag) ?? []), player]);
  }
  const random = new Random(world.seed, -1);

  return [...rosters].map(([tag, members], index) => {
    const total = (property: string): number =>
      members.reduce((sum, member) => sum + Number(member.properties[property]), 0);
    return {
      ...BLANK_CLAN,
      tag,
      name: `Simulated clan ${index + 1}`,
      type: random.pick(['open', 'open', 'inviteOnly', 'closed']),
      location: members[0]!.properties.country as string,
      level: 1 + random.below(20),
      points: total('trophies'),
      memberCount: members.length,
      meanMemberLevel: Math.round(Math.sqrt(total('expPoints') / members.length / 5)),
      meanMemberTrophies: total('trophies') / members.length,
      properties: {},
      members: null,
    };
  });
}
