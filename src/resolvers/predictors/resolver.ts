import { Arg, Ctx, FieldResolver, Int, Mutation, Resolver, Root } from 'type-graphql';
import { openGame } from '../../access/principal.js';
import type { Metrics } from '../../analytics/learning/metrics.js';
import type { Algorithm } from '../../analytics/learning/pipeline.js';
import type { Clan } from '../../entities/clan.js';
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

const NAME = { description: "The predictor's name." };
const PREDICTION = {
  nullable: true,
  complexity: 20,
  description: 'What the champion of a predictor expects, from the values that are stored now.',
};

@Resolver(() => GameType)
export class GamePredictorResolver {
  @FieldResolver(() => PredictorType, {
    nullable: true,
    description: 'The champion predictor of a name, or another version of it.',
  })
  predictor(
    @Root() game: Game,
    @Arg('name', () => String, NAME) name: string,
    @Arg('version', () => Int, { nullable: true, description: 'By default the champion.' })
    version: number | null,
    @Ctx() { db }: Context,
  ): Promise<Predictor | null> {
    return findPredictor(db, { gameId: game.id, name }, version);
  }

  @Needs('ADMIN')
  @Mutation(() => JobType, {
    description: 'Trains a model of one column of players or clans, in the background.',
  })
  async trainPredictor(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => TrainPredictorInput, { description: 'What to predict, and how to search.' })
    input: PredictorSettings,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    const game = await openGame(db, principal, slug);
    return scheduler.enqueue({
      gameId: game.id,
      name: 'train-predictor',
      parameters: checkPredictorSettings(input),
    });
  }
}

@Resolver(() => PlayerType)
export class PlayerPredictionResolver {
  @FieldResolver(() => PredictionType, PREDICTION)
  prediction(
    @Root() player: Player,
    @Arg('model', () => String, NAME) model: string,
    @Ctx() { loaders }: Context,
  ): Promise<Prediction | null> {
    return loaders.prediction(player.gameId, 'PLAYERS', model, player.playerId);
  }
}

@Resolver(() => ClanType)
export class ClanPredictionResolver {
  @FieldResolver(() => PredictionType, PREDICTION)
  prediction(
    @Root() clan: Clan,
    @Arg('model', () => String, NAME) model: string,
    @Ctx() { loaders }: Context,
  ): Promise<Prediction | null> {
    return loaders.prediction(clan.gameId, 'CLANS', model, clan.tag);
  }
}

@Resolver(() => PredictorType)
export class PredictorResolver {
  @FieldResolver(() => SubjectEnum, { description: 'Whom it predicts for.' })
  subject(@Root() { fitted }: Predictor): SubjectKind {
    return fitted.subject;
  }

  @FieldResolver(() => String, { description: 'What it predicts.' })
  target(@Root() { fitted }: Predictor): string {
    return fitted.target;
  }

  @FieldResolver(() => TaskEnum, { description: 'Classes, or a number.' })
  task(@Root() { fitted }: Predictor): Task {
    return fitted.classes ? 'CLASSIFICATION' : 'REGRESSION';
  }

  @FieldResolver(() => [String], { nullable: true, description: 'In order. Null for a regression.' })
  classes(@Root() { fitted }: Predictor): string[] | null {
    return fitted.classes;
  }

  @FieldResolver(() => AlgorithmEnum, { description: 'The one that won the search.' })
  algorithm(@Root() { chosenParameters }: Predictor): Algorithm {
    return chosenParameters.algorithm;
  }

  @FieldResolver(() => VerdictEnum, { description: 'Whether it is worth using.' })
  verdict(@Root() { details }: Predictor): Verdict {
    return details.verdict;
  }

  @FieldResolver(() => PredictorMetrics, {
    description:
      "On the same rows, of predicting the training rows' mean or class shares for everyone. For a propensity model, of a logistic regression on recency alone.",
  })
  baseline(@Root() { details }: Predictor): Metrics {
    return details.baseline;
  }

  @FieldResolver(() => SafeInt, { description: 'How many rows it was fitted on.' })
  trainingRows(@Root() { details }: Predictor): number {
    return details.trainingRows;
  }

  @FieldResolver(() => SafeInt, { description: 'How many it was judged on.' })
  testRows(@Root() { details }: Predictor): number {
    return details.testRows;
  }

  @FieldResolver(() => [PredictorCandidate], { description: 'Everything that the search tried.' })
  candidates(@Root() { details }: Predictor): PredictorDetails['candidates'] {
    return details.candidates;
  }

  @FieldResolver(() => [[Int]], {
    nullable: true,
    description: 'Test rows by their true class, and then by the predicted one.',
  })
  confusionMatrix(@Root() { details }: Predictor): number[][] | null {
    return details.confusionMatrix;
  }

  @FieldResolver(() => [FeatureImportance], { description: 'Permutation importance, the highest first.' })
  importances(@Root() { details }: Predictor): PredictorDetails['importances'] {
    return details.importances;
  }

  @FieldResolver(() => [CoefficientType], { nullable: true, description: 'Null unless the model is linear.' })
  coefficients(@Root() { details }: Predictor): PredictorDetails['coefficients'] {
    return details.coefficients;
  }

  @FieldResolver(() => [LeftOutFeature], { description: 'The columns that were kept from it.' })
  leftOut(@Root() { details }: Predictor): PredictorDetails['leftOut'] {
    return details.leftOut;
  }

  @FieldResolver(() => PredictionType, {
    complexity: 100,
    description: 'What it expects of a row that is given here.',
  })
  predict(
    @Root() model: Predictor,
    @Arg('values', () => JsonScalar, { description: 'An object with a value for any of the features.' })
    values: Json,
    @Ctx() { predictions }: Context,
  ): Promise<Prediction> {
    return predictions.ofValues(model, values);
  }
}
