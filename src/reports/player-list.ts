import type { PlayerFilter } from '../entities/condition.js';
import type { Player } from '../entities/player.js';
import { checkPageSize, type Page, type PageRequest } from '../store/paging.js';
import { testsOf } from '../store/player-sets/player-set.js';
import { resolvePlayerFilter } from '../store/player-sets/resolve.js';
import { countPlayers, pagePlayers } from '../store/players.js';
import type { Reads } from '../store/reads/reads.js';
import { checkPlayerTests } from './filter-warnings.js';

export type PlayerList = Partial<Page<Player>> & { totalCount?: number; warnings: string[] };

/** Lists a page of the players who match a filter. Each part takes a read, so it has only the `fields` that are asked for. */
export async function playerList(
  reads: Reads,
  filter: PlayerFilter | null,
  page: PageRequest,
  fields: ReadonlySet<string>,
): Promise<PlayerList> {
  checkPageSize(page.first);
  const set = await resolvePlayerFilter(reads, filter);
  const warnings: string[] = [];
  if (fields.has('warnings')) await checkPlayerTests(reads, testsOf(set), warnings);
  return {
    ...((fields.has('nodes') || fields.has('pageInfo')) && (await pagePlayers(reads, set, page))),
    ...(fields.has('totalCount') && { totalCount: await countPlayers(reads, set) }),
    warnings,
  };
}
