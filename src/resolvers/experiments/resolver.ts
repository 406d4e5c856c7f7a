import { Arg, Args, Ctx, FieldResolver, ID, Query, Resolver, Root } from 'type-graphql';
import type { Experiment } from '../../entities/experiment.js';
import type { Game } from '../../entities/game.js';
import type { Json } from '../../entities/json.js';
import type { Player } from '../../entities/player.js';
import { planExperiment, type PlanQuestion } from '../../reports/experiments/plan.js';
import {
  experimentResults,
  type ExperimentResults,
  type ResultsQuestion,
} from '../../reports/experiments/results.js';
import { variantValue } from '../../store/experiments/assign.js';
import {
  findExperiment,
  pageExperiments,
  statusOf,
  type ExperimentStatus,
} from '../../store/experiments/experiments.js';
import type { Page } from '../../store/paging.js';
import { REPORT_COST } from '../common/cost.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { Needs } from '../common/permissions.js';
import { JsonScalar } from '../common/scalars.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { PlayerType } from '../players/types.js';
import {
  EXPERIMENT_KEY_OPTIONS,
  ExperimentPlanInput,
  ExperimentsArgs,
  ExperimentStatusEnum,
  ResultsArgs,
} from './inputs.js';
import { ExperimentMetricType } from './metric-types.js';
import { ExperimentConnection, ExperimentPlan, ExperimentResultsType, ExperimentType } from './types.js';

@Resolver(() => GameType)
export class GameExperimentsResolver {
  @FieldResolver(() => ExperimentType, {
    nullable: true,
    description: 'The experiment with this key, or null if there is none.',
  })
  experiment(
    @Root() game: Game,
    @Arg('key', () => String, EXPERIMENT_KEY_OPTIONS) key: string,
    @Ctx() { db }: Context,
  ): Promise<Experiment | null> {
    return findExperiment(db, game.id, key);
  }

  @FieldResolver(() => ExperimentConnection, { description: "The game's experiments, newest first." })
  experiments(
    @Root() game: Game,
    @Args(() => ExperimentsArgs) args: ExperimentsArgs,
    @Ctx() { db }: Context,
  ): Promise<Page<Experiment>> {
    return pageExperiments(db, game.id, args);
  }
}

@Resolver(() => ExperimentType)
export class ExperimentResolver {
  @Query(() => ExperimentConnection, {
    description: "The experiments of every game that the caller's API key may access, newest first.",
  })
  experiments(
    @Args(() => ExperimentsArgs) args: ExperimentsArgs,
    @Ctx() { db, principal }: Context,
  ): Promise<Page<Experiment>> {
    return pageExperiments(db, principal.gameId, args);
  }

  @Query(() => ExperimentPlan, {
    description:
      'Calculates the sample size that an experiment needs, or the power that a given sample size has.',
  })
  planExperiment(
    @Arg('input', () => ExperimentPlanInput, {
      description: "The metric's expected mean, the lift to detect and the test's settings.",
    })
    input: PlanQuestion,
  ): ExperimentPlan {
    return planExperiment(input);
  }

  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() { gameId, key }: Experiment): string {
    return globalId('Experiment', gameId, key);
  }

  @FieldResolver(() => GameType, { description: 'The game that the experiment belongs to.' })
  game(@Root() { gameId }: Experiment, @Ctx() { loaders }: Context): Promise<Game> {
    return loaders.game(gameId);
  }

  @FieldResolver(() => [ExperimentMetricType], {
    description: 'The metrics on which the variants are compared.',
  })
  metrics(@Root() { metrics }: Experiment): ExperimentMetricType[] {
    return metrics.map((metric) => ({ lowerIsBetter: false, ...metric }));
  }

  @FieldResolver(() => ExperimentStatusEnum, {
    description: 'Whether the experiment is a draft, is running or has been stopped.',
  })
  status(@Root() experiment: Experiment): ExperimentStatus {
    return statusOf(experiment);
  }

  @FieldResolver(() => ExperimentResultsType, {
    complexity: REPORT_COST,
    description: 'Compares each variant with the control on every metric, using the data so far.',
  })
  async results(
    @Root() experiment: Experiment,
    @Args(() => ResultsArgs) question: ResultsQuestion,
    @Ctx() { loaders, readSerially }: Context,
  ): Promise<ExperimentResults> {
    const game = await loaders.game(experiment.gameId);
    return readSerially(game, (reads) => experimentResults(reads, experiment, question));
  }
}

@Resolver(() => PlayerType)
export class PlayerVariantResolver {
  @Needs('LABELS')
  @FieldResolver(() => String, {
    nullable: true,
    description:
      "The key of the player's variant in an experiment. Null if the experiment is unknown or not running, or the player is outside its audience or coverage. Reading this field records no exposure.",
  })
  variant(
    @Root() player: Player,
    @Arg('experiment', () => String, EXPERIMENT_KEY_OPTIONS) key: string,
    @Ctx() { loaders }: Context,
  ): Promise<string | null> {
    return loaders.variant(player, key);
  }

  @Needs('LABELS')
  @FieldResolver(() => JsonScalar, {
    nullable: true,
    description:
      "The JSON value that the player's variant carries. Null if `variant` is null, or the variant has no value. Reading this field records no exposure.",
  })
  async variantValue(
    @Root() player: Player,
    @Arg('experiment', () => String, EXPERIMENT_KEY_OPTIONS) key: string,
    @Ctx() { loaders }: Context,
  ): Promise<Json> {
    const running = await loaders.runningExperiments(player.gameId);
    return variantValue(
      running.find((experiment) => experiment.key === key),
      await loaders.variant(player, key),
    );
  }
}
