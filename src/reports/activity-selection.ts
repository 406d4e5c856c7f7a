import { ActivityBlockBuilder, NO_START, type ActivityBlock } from '../analytics/retention/activity-block.js';
import type { ActivityFilter, Condition, DateRange } from '../entities/condition.js';
import { compileConditions } from '../store/conditions.js';
import { eventFields } from '../store/events/fields.js';
import { requireRawRows } from '../store/expiry/require-raw-rows.js';
import { readsOf, type Reads } from '../store/reads/reads.js';
import { BLOCK_SIZE } from '../store/summaries/blocks.js';
import { readActivityKinds } from '../store/summaries/read-state.js';
import { isFiltering, kindMask } from './activity-filter.js';
import { EventNameChecker } from './events/event-name-checker.js';
import type { PlayerView } from './player-cache.js';

/** For each argument that takes an activity filter, how far past the game's last activity kind its own kind is numbered. */
const OWN_KIND_OFFSETS = { startedBy: 0, returnedBy: 1, activeBy: 0 };

/** An activity filter, as the kinds of activity (combinations of event name, mode and format) to count in a block. */
export interface ActivitySelection {
  /** Has a 1 at the id of each kind that counts. Null if all activity counts. */
  mask: Uint8Array | null;
  isOnlyBattles: boolean;
  /** Returns a block of the player cache with all the kinds that `mask` needs. */
  complete: (block: ActivityBlock, number: number) => ActivityBlock;
}

/**
 * Resolves an activity filter. Summaries know no properties, so the activity that meets conditions is read from the raw
 * rows of `days`, and added to each block as one more kind. If `days` is null, the caller applies the conditions itself.
 */
export async function selectActivity(
  view: PlayerView,
  argumentName: keyof typeof OWN_KIND_OFFSETS,
  filter: ActivityFilter | null | undefined,
  days: DateRange | null,
  warnings: string[],
): Promise<ActivitySelection> {
  const { db, game } = view;
  const kinds = isFiltering(filter) ? await readActivityKinds(db, game.id) : [];
  const mask = kindMask(argumentName, filter, kinds, warnings);
  const isOnlyBattles = mask !== null && kinds.every(({ id, event }) => mask[id] === 0 || event === 'battle');
  const listed: ActivitySelection = { mask, isOnlyBattles, complete: (block) => block };
  if (!mask || !filter?.conditions?.length) return listed;

  // The conditions are compiled only to validate them.
  compileConditions(eventFields(game), filter.conditions);
  const events = filter.events?.length ? filter.events : null;
  await new EventNameChecker(readsOf(db, game), warnings).checkConditions(events, filter.conditions);
  if (!days) return listed;

  const since = days.from ? `from ${days.from} on` : 'from the first day on';
  await requireRawRows(
    db,
    game.id,
    days.from,
    `the conditions of ${argumentName} need them ${since}. Ask about later days.`,
  );
  const entries = await view.read((reads) => readMatchingActivity(reads, filter, days));
  const kind = Math.max(1, mask.length) + OWN_KIND_OFFSETS[argumentName];
  return {
    mask: new Uint8Array(kind + 1).fill(1, kind),
    isOnlyBattles,
    complete: (block, number) => withKind(block, kind, entries[number] ?? []),
  };
}

/** Counts the matching events of each player and day. For each block it gives triples of a player, a day and a count. */
async function readMatchingActivity(
  reads: Reads,
  filter: ActivityFilter,
  days: DateRange,
): Promise<number[][]> {
  const { events, exceptEvents, conditions, modes, formats } = filter;
  const lists = Object.entries({ mode: modes, format: formats }).flatMap(([field, value]): Condition[] =>
    value?.length ? [{ field, op: 'IN', value }] : [],
  );
  const ordinal = { double: { own: 'ordinal' } };
  const blocks: number[][] = [];
  await reads.aggregate(
    {
      selection: {
        rows: 'events',
        events: events?.length ? events : null,
        exceptEvents,
        conditions,
        days: [days],
        anyOf: [{ conditions: lists }],
      },
      keys: [ordinal, { double: { own: 'day' } }],
      measures: [{ aggregate: 'COUNT' }],
    },
    ({ key, values }) => {
      const [player, day] = key as [number | null, number];
      if (player !== null)
        (blocks[Math.floor(player / BLOCK_SIZE)] ??= []).push(player % BLOCK_SIZE, day, values[0] as number);
    },
  );
  return blocks;
}

/** Returns a copy of a block with one more kind of activity, given as triples of a player, a day and a count. */
function withKind(block: ActivityBlock, kind: number, entries: readonly number[]): ActivityBlock {
  const builder = new ActivityBlockBuilder(BLOCK_SIZE, entries.length / 3, block);
  for (let at = 0; at < entries.length; at += 3) {
    const [player, day] = [entries[at]!, entries[at + 1]!];
    const start = block.start[player]!;
    // A row that has arrived since the last refresh may be from before the start that the block knows.
    if (start !== NO_START && day >= start) builder.addEntry(kind, day - start, player, entries[at + 2]!);
  }
  return builder.build();
}
