import { Arg, Args, Ctx, FieldResolver, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame, listAccessibleGames } from '../../access/principal.js';
import type { Game } from '../../entities/game.js';
import type { Job } from '../../entities/job.js';
import type { Model } from '../../entities/model.js';
import type { Player } from '../../entities/player.js';
import type { ScoreSet } from '../../entities/score.js';
import {
  propensityRequest,
  propensityRequests,
  type PropensitySettings,
} from '../../jobs/propensity/settings.js';
import type { LabelledPlayer } from '../../store/models/labels.js';
import { findModel, requireModel } from '../../store/models/registry.js';
import type { Page } from '../../store/paging.js';
import type { Propensity, PropensityDetails } from '../../store/propensity/models.js';
import { pageScoreSets, percentileIn } from '../../store/propensity/score-sets.js';
import { listCost } from '../common/cost.js';
import { PageArgs } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { JobType } from '../jobs/types.js';
import { PlayerType } from '../players/types.js';
import { PredictorCandidate, PredictorType } from '../predictors/types.js';
import {
  GameTraining,
  PropensityReport,
  ScoreType,
  ScoringConnection,
  ScoringType,
  TrainPropensityInput,
} from './types.js';

const MODEL_NAME = { description: "The propensity model's name." };
const SETTINGS = { description: 'The outcome to predict, its horizon and the training settings.' };

@Resolver(() => GameType)
export class GamePropensityResolver {
  @FieldResolver(() => ScoringConnection, {
    description:
      "A propensity model's scoring runs, newest first, each with its accuracy once the outcomes are known.",
  })
  scorings(
    @Root() game: Game,
    @Arg('model', () => String, MODEL_NAME) name: string,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { db }: Context,
  ): Promise<Page<ScoreSet>> {
    return pageScoreSets(db, { gameId: game.id, name }, page);
  }

  @Needs('ANALYST')
  @Mutation(() => JobType, {
    description:
      'Queues a job that trains a propensity model. When the job has succeeded, every active player has a score. Needs `ANALYST`.',
  })
  async trainPropensity(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => TrainPropensityInput, SETTINGS)
    input: PropensitySettings & { daily: boolean },
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    return scheduler.enqueue(await propensityRequest(db, await authorisedGame(db, principal, slug), input));
  }

  @Needs('ANALYST')
  @Mutation(() => [GameTraining], {
    description:
      "Does `trainPropensity` for each game that the caller's API key may access, in order of slug. Each game has its own job, so one game's failure stops no other. Needs `ANALYST`.",
    complexity: listCost(5),
  })
  async trainPropensityForAllGames(
    @Arg('input', () => TrainPropensityInput, SETTINGS) input: PropensitySettings & { daily: boolean },
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<GameTraining[]> {
    const trainings: GameTraining[] = [];
    for (const { request, ...rest } of await propensityRequests(
      db,
      await listAccessibleGames(db, principal),
      input,
    ))
      trainings.push({ ...rest, job: request && (await scheduler.enqueue(request)) });
    return trainings;
  }

  @Needs('ANALYST')
  @Mutation(() => JobType, {
    description:
      "Queues a job that scores every active player again with a propensity model's champion (served version), without training. Needs `ANALYST`.",
  })
  async scorePropensity(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('model', () => String, MODEL_NAME) name: string,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    const { gameId } = await requireModel(db, {
      gameId: (await authorisedGame(db, principal, slug)).id,
      name,
    });
    return scheduler.enqueue({ gameId, name: 'score-propensity', parameters: { name } });
  }
}

@Resolver(() => PlayerType)
export class PlayerPropensityResolver {
  @Needs('LABELS')
  @FieldResolver(() => ScoreType, {
    nullable: true,
    description:
      "The player's latest published score from a propensity model. Null if there is no such model, or the player was not scored: they were not active in the model's history window or did not match its `where`, or their `firstDays` were not over.",
  })
  propensity(
    @Root() player: Player | LabelledPlayer,
    @Arg('model', () => String, MODEL_NAME) name: string,
    @Ctx() { loaders }: Context,
  ): ScoreType | undefined | Promise<ScoreType | undefined> {
    const scoreOf = (labelled: LabelledPlayer | null): ScoreType | undefined => {
      const { set, probability = 0 } = labelled?.scores.find((score) => score.set.name === name) ?? {};
      return set && { probability, percentile: percentileIn(set, probability), scoredAt: set.publishedAt! };
    };
    return 'scores' in player ? scoreOf(player) : loaders.labelledPlayer(player).then(scoreOf);
  }
}

@Resolver(() => PredictorType)
export class PredictorPropensityResolver {
  @FieldResolver(() => PropensityReport, {
    nullable: true,
    description:
      'What a propensity model predicts, and how well it did on its test period. Null for a model that is not from `trainPropensity`.',
  })
  propensity(@Root() { kind, features, fitted, details }: Propensity): object | null {
    if (kind !== 'PROPENSITY') return null;
    const cutOffs = Object.entries(details.cutOffs).map(([name, time]): [string, Date] => [
      name,
      new Date(time),
    ]);
    return {
      baselineFeatures: [features[0]!.name],
      ...details,
      ...fitted.question,
      ...Object.fromEntries(cutOffs),
    };
  }
}

@Resolver(() => PredictorCandidate)
export class BaselineCandidateResolver {
  @FieldResolver(() => Boolean, {
    description: "Whether the candidate is a propensity model's baseline, which has only `baselineFeatures`.",
  })
  isBaseline(@Root() { isBaseline = false }: PropensityDetails['candidates'][number]): boolean {
    return isBaseline;
  }
}

@Resolver(() => ScoringType)
export class ScoringResolver {
  @FieldResolver(() => PredictorType, {
    nullable: true,
    description: 'The model version that computed the scores. Null if it has just been deleted.',
  })
  model(@Root() set: ScoreSet, @Ctx() { db }: Context): Promise<Model | null> {
    return findModel(db, { id: set.modelId });
  }
}
