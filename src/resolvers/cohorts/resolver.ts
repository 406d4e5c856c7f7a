import type { GraphQLResolveInfo } from 'graphql';
import { Arg, Args, Ctx, FieldResolver, ID, Info, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame, hasScope } from '../../access/principal.js';
import type { Cohort } from '../../entities/cohort.js';
import type { Game } from '../../entities/game.js';
import { ForbiddenError } from '../../errors.js';
import { playerList, type PlayerList } from '../../reports/player-list.js';
import { deleteCohort, dependsOnCohort, listCohorts, saveCohort } from '../../store/cohorts.js';
import { runningExperiments } from '../../store/experiments/experiments.js';
import { findCohort } from '../../store/player-sets/find-cohort.js';
import { listCost, SCAN_COST } from '../common/cost.js';
import { PageArgs } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import { selectedFields } from '../common/selection.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { PlayerConnection } from '../players/types.js';
import { CohortType, SaveCohortInput } from './types.js';

const COHORT_NAME = { description: "The cohort's name." };

@Resolver(() => GameType)
export class GameCohortsResolver {
  @FieldResolver(() => CohortType, {
    nullable: true,
    description: 'The saved cohort with this name, or null if there is none.',
  })
  cohort(
    @Root() game: Game,
    @Arg('name', () => String, COHORT_NAME) name: string,
    @Ctx() { db }: Context,
  ): Promise<Cohort | null> {
    return findCohort(db, game, name);
  }

  @FieldResolver(() => [CohortType], {
    description: "The game's saved cohorts, in order of name.",
    complexity: listCost(20),
  })
  cohorts(@Root() game: Game, @Ctx() { db }: Context): Promise<Cohort[]> {
    return listCohorts(db, game);
  }
}

@Resolver(() => CohortType)
export class CohortResolver {
  @FieldResolver(() => PlayerConnection, {
    complexity: SCAN_COST,
    description: 'The players who match the cohort now, in order of player id.',
  })
  async players(
    @Root() cohort: Cohort,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders, readSerially }: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<PlayerList> {
    return readSerially(await loaders.game(cohort.gameId), (reads) =>
      playerList(reads, { cohort: cohort.name }, page, selectedFields(info)),
    );
  }

  @Needs('ANALYST')
  @Mutation(() => CohortType, {
    description:
      "Saves a cohort, replacing the definition of any cohort with the same name. Needs `ANALYST`, or `ADMIN` if a running experiment's audience uses the cohort.",
  })
  async saveCohort(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => SaveCohortInput, { description: "The cohort's name and definition." })
    input: SaveCohortInput,
    @Ctx() { db, principal }: Context,
  ): Promise<Cohort> {
    const game = await authorisedGame(db, principal, slug);
    // Redefining an audience changes what live players get, which is an admin's decision.
    for (const { key, audience } of hasScope(principal, 'ADMIN') ? [] : await runningExperiments(db, game.id))
      if (await dependsOnCohort(db, game, audience, input.name))
        throw new ForbiddenError(
          `The running experiment ${JSON.stringify(key)} takes its players from this cohort, so changing it needs the ADMIN scope. Save yours under another name.`,
        );
    return saveCohort(db, game, input);
  }

  @Needs('ADMIN')
  @Mutation(() => ID, {
    description:
      'Deletes a saved cohort, and returns its id. No player is deleted. It is refused while another cohort uses this one.',
  })
  async deleteCohort(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('name', () => String, COHORT_NAME) name: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    return deleteCohort(db, await authorisedGame(db, principal, slug), name);
  }
}
