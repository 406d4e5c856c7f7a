import { laterDate } from '../../analytics/calendar.js';
import type { Cohort } from '../../entities/cohort.js';
import type { Condition, FunnelProgress, PlayerFilter } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import { InputError, LimitError } from '../../errors.js';
import type { Db } from '../database.js';
import { checkRange } from '../days.js';
import { prepareFunnel, scanFunnel } from '../funnels.js';
import { requireChampionSegments, requireSegment } from '../models/segments.js';
import { lookUpFields } from '../player-fields.js';
import { POSTGRES_SCHEMA } from '../reads/postgres.js';
import { readsOf, type Reads } from '../reads/reads.js';
import { resolveBehaviour } from './behaviour.js';
import { requireCohort } from './find-cohort.js';
import { earliestStartOf, isInSet } from './player-set.js';
import { PlayerTable } from './player-table.js';
import type { PlayerSet } from './resolved.js';

/** How deep filters may nest, and how many of each part there may be in all. The parts of saved cohorts count too. */
export const FILTER_LIMITS = { depth: 6, filters: 100, behaviours: 20, funnels: 3 };

/** What is already known of the players whom a filter is to be asked about. */
export interface FilterScope {
  /** They started on this day or later, so earlier events aren't needed, and may have expired. */
  startedFrom?: string | null | undefined;
  /** They are among these, so no other player's events are read. */
  playerIds?: readonly string[] | undefined;
  /** The names of the saved cohorts whose definitions the filter is part of, the outermost first. */
  cohorts?: readonly string[];
}

/** Whether a filter has any part, and so may leave players out. */
export function restrictsPlayers(filter: PlayerFilter | null | undefined): filter is PlayerFilter {
  const { conditions, did, anyOf, cohort, segment, started, funnel, not } = filter ?? {};
  return (
    [conditions, did, anyOf].some((list) => list?.length) ||
    (cohort ?? segment ?? started?.from ?? started?.to ?? funnel ?? not) != null
  );
}

/**
 * Looks up what a filter names, validates it, and searches its funnels. Returns null if the filter keeps every player.
 */
export async function resolvePlayerFilter(
  reads: Reads,
  filter: PlayerFilter | null | undefined,
  scope: FilterScope = {},
): Promise<PlayerSet | null> {
  if (!restrictsPlayers(filter)) return null;
  const set = await new FilterResolver(reads).resolve(filter, scope, 1);
  // The set is compiled only to validate its conditions.
  isInSet(new PlayerTable(POSTGRES_SCHEMA, reads.game), set);
  return set;
}

/**
 * Validates a filter that is to be saved, so that a bad one fails now and not when it is used. It reads no player's
 * events. `cohorts` has the name of the cohort that the filter defines, if any.
 */
export function checkPlayerFilter(
  db: Db,
  game: Game,
  filter: PlayerFilter | null | undefined,
  cohorts: readonly string[] = [],
): Promise<PlayerSet | null> {
  return resolvePlayerFilter(readsOf(db, game), filter, { playerIds: [], cohorts });
}

/** The filter that a saved cohort stands for. */
export function filterOfCohort({
  startedFrom,
  startedTo,
  conditions,
  filter,
}: Omit<Cohort, 'id' | 'gameId' | 'name'>): PlayerFilter {
  return { started: { from: startedFrom, to: startedTo }, conditions, anyOf: filter && [filter] };
}

/** Resolves one filter and those nested in it, and holds their parts to `FILTER_LIMITS`. */
class FilterResolver {
  private readonly counts = { filters: 0, behaviours: 0, funnels: 0 };

  constructor(private readonly reads: Reads) {}

  async resolve(filter: PlayerFilter, outer: FilterScope, depth: number): Promise<PlayerSet> {
    if (depth > FILTER_LIMITS.depth)
      throw new LimitError(
        `Filters may nest ${FILTER_LIMITS.depth} deep, counting saved cohorts and funnels.`,
      );
    this.count('filters');
    const { db, game } = this.reads;
    const { conditions, cohort, segment, started, did, funnel, anyOf, not } = filter;
    const segmentation = filter.segmentation ?? DEFAULT_SEGMENTATION;
    const parts: PlayerSet[] = [];

    checkRange('started', started);
    if (started && (started.from ?? started.to)) parts.push({ started });
    const scope = { ...outer, startedFrom: laterDate(outer.startedFrom, started?.from) };
    if (cohort != null) {
      parts.push(await this.cohort(cohort, scope, depth));
      scope.startedFrom = laterDate(scope.startedFrom, earliestStartOf(parts.at(-1)!));
    }
    if (conditions?.length) parts.push(await this.conditions(conditions, segmentation, scope));
    if (segment != null) {
      const segments = await requireChampionSegments(db, { gameId: game.id, name: segmentation });
      parts.push({ segment: requireSegment(segments, segment) });
    }
    for (const behaviour of did ?? []) {
      this.count('behaviours');
      parts.push({ did: await resolveBehaviour(db, game, behaviour, scope.startedFrom) });
    }
    if (funnel) parts.push(await this.funnel(funnel, scope, depth));
    if (anyOf?.length) {
      const options: PlayerSet[] = [];
      for (const option of anyOf) options.push(await this.resolve(option, scope, depth + 1));
      parts.push(options.length === 1 ? options[0]! : { anyOf: options });
    }
    if (not) parts.push({ not: await this.resolve(not, scope, depth + 1) });
    return { allOf: parts };
  }

  /** A saved cohort means the same in every query, so it takes nothing from the outer filter, not even `segmentation`. */
  private async cohort(name: string, scope: FilterScope, depth: number): Promise<PlayerSet> {
    const cohorts = [...(scope.cohorts ?? []), name];
    if (scope.cohorts?.includes(name))
      throw new InputError(
        `A saved cohort can't be part of its own definition: ${cohorts.map((each) => JSON.stringify(each)).join(' uses ')}.`,
      );
    const cohort = await requireCohort(this.reads.db, this.reads.game, name);
    // The cohort's own fields stand at this depth, and its `where` one deeper.
    return this.resolve(filterOfCohort(cohort), { ...scope, cohorts }, depth);
  }

  private async conditions(
    conditions: Condition[],
    segmentation: string,
    scope: FilterScope,
  ): Promise<PlayerSet> {
    const fields = conditions.map(({ field }) => field);
    const { db, game } = this.reads;
    return { conditions, lookups: await lookUpFields(db, game, fields, { segmentation, ...scope }) };
  }

  private async funnel(progress: FunnelProgress, scope: FilterScope, depth: number): Promise<PlayerSet> {
    this.count('funnels');
    const { of: funnel, step, droppedOff, pending } = progress;
    const players = await this.resolve(funnel.where ?? {}, scope, depth + 1);
    const selection = await prepareFunnel(
      this.reads,
      funnel,
      laterDate(scope.startedFrom, earliestStartOf(players)),
    );
    if (step < 1 || step > funnel.steps.length)
      throw new InputError(
        `The funnel's steps are 1 to ${funnel.steps.length}, so there is no step ${step}.`,
      );

    const playerIds: string[] = [];
    const scanned = { ...selection, playerIds: scope.playerIds, needsIds: true };
    await scanFunnel(this.reads, funnel, scanned, [], ({ times, isPending }, { playerId }) => {
      const hasReached = droppedOff ? times.length === step : times.length >= step;
      if (hasReached && isPending === (pending ?? isPending)) playerIds.push(playerId!);
    });
    return { allOf: [players, { funnel, playerIds }] };
  }

  private count(part: keyof FilterResolver['counts']): void {
    if (++this.counts[part] > FILTER_LIMITS[part])
      throw new LimitError(
        `A filter may hold ${FILTER_LIMITS[part]} ${part} in all, counting those of its saved cohorts.`,
      );
  }
}
