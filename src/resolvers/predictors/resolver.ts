import { Arg, Ctx, FieldResolver, Int, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import type { Metrics } from '../../analytics/learning/metrics.js';
import type { Algorithm } from '../../analytics/learning/pipeline.js';
import type { Clan } from '../../entities/clan.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import type { Job } from '../../entities/job.js';
import type { Json } from '../../entities/json.js';
import type { Player } from '../../entities/player.js';
import type { SubjectKind } from '../../entities/subject.js';
import { checkPredictorSettings, type PredictorSettings, type Task } from '../../jobs/predictors/settings.js';
import type { Prediction } from '../../reports/models/predictions.js';
import {
  findPredictor,
  type Predictor,
  type PredictorDetails,
  type Verdict,
} from '../../store/models/predictors.js';
import { ClanType } from '../clans/types.js';
import { Needs } from '../common/permissions.js';
import { JsonScalar, SafeInt } from '../common/scalars.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { JobType } from '../jobs/types.js';
import { FeatureDefinitionType } from '../models/feature-types.js';
import { PlayerType } from '../players/types.js';
import { SubjectEnum } from '../subjects/types.js';
import { AlgorithmEnum, TaskEnum, TrainPredictorInput } from './inputs.js';
import {
  CoefficientType,
  FeatureImportance,
  LeftOutFeature,
  PredictionType,
  PredictorCandidate,
  PredictorMetrics,
  PredictorType,
  VerdictEnum,
} from './types.js';

const PREDICTOR_NAME = { description: "The predictor's name." };
const PREDICTION_OPTIONS = {
  nullable: true,
  complexity: 20,
  description:
    "The prediction of a predictor's champion (served version), from the values that are stored now. Null if the player or clan has just been deleted. An unknown predictor is an error.",
};

@Resolver(() => GameType)
export class GamePredictorResolver {
  @FieldResolver(() => PredictorType, {
    nullable: true,
    description:
      'A predictor or propensity model: its champion (served version), or the version asked for. Null if there is no such model or version.',
  })
  predictor(
    @Root() game: Game,
    @Arg('name', () => String, PREDICTOR_NAME) name: string,
    @Arg('version', () => Int, {
      nullable: true,
      description: 'The version number. If left out, the champion is returned.',
    })
    version: number | null,
    @Ctx() { db }: Context,
  ): Promise<Predictor | null> {
    return findPredictor(db, { gameId: game.id, name }, version);
  }

  @Needs('ANALYST')
  @Mutation(() => JobType, {
    description:
      'Queues a job that trains a model to predict one column of players or clans from the others. Needs `ANALYST`.',
  })
  async trainPredictor(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => TrainPredictorInput, {
      description: 'The column to predict, and the features, algorithms and hyperparameters to try.',
    })
    input: PredictorSettings,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    const game = await authorisedGame(db, principal, slug);
    return scheduler.enqueue({
      gameId: game.id,
      name: 'train-predictor',
      parameters: checkPredictorSettings(input),
    });
  }
}

@Resolver(() => PlayerType)
export class PlayerPredictionResolver {
  @FieldResolver(() => PredictionType, PREDICTION_OPTIONS)
  prediction(
    @Root() player: Player,
    @Arg('model', () => String, PREDICTOR_NAME) model: string,
    @Ctx() { loaders }: Context,
  ): Promise<Prediction | null> {
    return loaders.prediction(player.gameId, 'PLAYERS', model, player.playerId);
  }
}

@Resolver(() => ClanType)
export class ClanPredictionResolver {
  @FieldResolver(() => PredictionType, PREDICTION_OPTIONS)
  prediction(
    @Root() clan: Clan,
    @Arg('model', () => String, PREDICTOR_NAME) model: string,
    @Ctx() { loaders }: Context,
  ): Promise<Prediction | null> {
    return loaders.prediction(clan.gameId, 'CLANS', model, clan.tag);
  }
}

@Resolver(() => PredictorType)
export class PredictorResolver {
  @FieldResolver(() => SubjectEnum, { description: 'Whether the model predicts for players or for clans.' })
  subject(@Root() { fitted }: Predictor): SubjectKind {
    return fitted.subject;
  }

  @FieldResolver(() => String, { description: 'The name of the column or outcome that the model predicts.' })
  target(@Root() { fitted }: Predictor): string {
    return fitted.target;
  }

  @FieldResolver(() => FeatureDefinitionType, {
    nullable: true,
    description:
      "How the target is computed from a player's activity. Null if it is a stored column, and for a propensity model.",
  })
  targetDefinition(@Root() { fitted }: Predictor): FeatureDefinition | null {
    return fitted.targetFeature ?? null;
  }

  @FieldResolver(() => TaskEnum, { description: 'Whether the model predicts a class or a number.' })
  task(@Root() { fitted }: Predictor): Task {
    return fitted.classes ? 'CLASSIFICATION' : 'REGRESSION';
  }

  @FieldResolver(() => [String], {
    nullable: true,
    description:
      'The classes that the model predicts, in the order that `confusionMatrix` and `Prediction.probabilities` use. Null for a regression.',
  })
  classes(@Root() { fitted }: Predictor): string[] | null {
    return fitted.classes;
  }

  @FieldResolver(() => AlgorithmEnum, {
    description: "The model's algorithm, which the hyperparameter search chose.",
  })
  algorithm(@Root() { chosenParameters }: Predictor): Algorithm {
    return chosenParameters.algorithm;
  }

  @FieldResolver(() => VerdictEnum, {
    description: 'Whether the model is worth using, from how it compares with the baseline on the test rows.',
  })
  verdict(@Root() { details }: Predictor): Verdict {
    return details.verdict;
  }

  @FieldResolver(() => PredictorMetrics, {
    description:
      "A baseline's metrics on the same test rows as `metrics`. The baseline predicts the training rows' mean or class frequencies for every row. For a propensity model, it is a logistic regression on `PropensityReport.baselineFeatures`.",
  })
  baseline(@Root() { details }: Predictor): Metrics {
    return details.baseline;
  }

  @FieldResolver(() => SafeInt, { description: 'How many rows the model was fitted on.' })
  trainingRows(@Root() { details }: Predictor): number {
    return details.trainingRows;
  }

  @FieldResolver(() => SafeInt, { description: 'How many held-out rows the model was evaluated on.' })
  testRows(@Root() { details }: Predictor): number {
    return details.testRows;
  }

  @FieldResolver(() => [PredictorCandidate], {
    description: 'Every combination of algorithm and hyperparameters that the search tried.',
  })
  candidates(@Root() { details }: Predictor): PredictorDetails['candidates'] {
    return details.candidates;
  }

  @FieldResolver(() => [[Int]], {
    nullable: true,
    description:
      'Counts of test rows, indexed by true class and then by predicted class, in the order of `classes`. Null for a regression.',
  })
  confusionMatrix(@Root() { details }: Predictor): number[][] | null {
    return details.confusionMatrix;
  }

  @FieldResolver(() => [FeatureImportance], {
    description: "The features' permutation importances, the highest first.",
  })
  importances(@Root() { details }: Predictor): PredictorDetails['importances'] {
    return details.importances;
  }

  @FieldResolver(() => [CoefficientType], {
    nullable: true,
    description: "The model's intercept and weights. Null unless `algorithm` is `LINEAR`.",
  })
  coefficients(@Root() { details }: Predictor): PredictorDetails['coefficients'] {
    return details.coefficients;
  }

  @FieldResolver(() => [LeftOutFeature], {
    description:
      'The columns that training left out, such as identifiers and leaks of the target, each with the reason.',
  })
  leftOut(@Root() { details }: Predictor): PredictorDetails['leftOut'] {
    return details.leftOut;
  }

  @FieldResolver(() => PredictionType, {
    complexity: 100,
    description:
      "The model's prediction for feature values that you supply. It is an error for a propensity model, which needs a player's events.",
  })
  predict(
    @Root() model: Predictor,
    @Arg('values', () => JsonScalar, {
      description: 'A JSON object of values by feature name. A feature that is left out is imputed.',
    })
    values: Json,
    @Ctx() { predictions }: Context,
  ): Promise<Prediction> {
    return predictions.predictFromValues(model, values);
  }
}
