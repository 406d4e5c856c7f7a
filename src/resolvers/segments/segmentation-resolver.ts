import { Arg, Ctx, FieldResolver, Int, Mutation, Resolver, Root } from 'type-graphql';
import { openGame } from '../../access/principal.js';
import { bestOfEachSize } from '../../analytics/clustering/choose.js';
import type { Game } from '../../entities/game.js';
import type { Job } from '../../entities/job.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import { checkSegmentSettings, type SegmentSettings } from '../../jobs/segments/settings.js';
import { segmentMovement, type Move } from '../../reports/models/segment-movement.js';
import * as samples from '../../reports/models/segment-samples.js';
import {
  findSegmentation,
  listSegments,
  type Candidate,
  type ModelSegment,
  type Segmentation,
} from '../../store/models/segments.js';
import { listOf, REPORT_COST } from '../common/cost.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { JobType } from '../jobs/types.js';
import { TRAINING_INPUT, TrainSegmentsInput } from './inputs.js';
import {
  ClusterCandidate,
  ConsideredFeature,
  FeatureDrift,
  ScatterType,
  SegmentationType,
  SegmentMove,
  SegmentType,
} from './types.js';

@Resolver(() => GameType)
export class GameSegmentationResolver {
  @FieldResolver(() => SegmentationType, {
    nullable: true,
    description: 'The champion segmentation of a name, or another version of it.',
  })
  segmentation(
    @Root() game: Game,
    @Arg('name', () => String, {
      defaultValue: DEFAULT_SEGMENTATION,
      description: "The segmentation's name.",
    })
    name: string,
    @Arg('version', () => Int, { nullable: true, description: 'By default the champion.' })
    version: number | null,
    @Ctx() { db }: Context,
  ): Promise<Segmentation | null> {
    return findSegmentation(db, { gameId: game.id, name }, version);
  }

  @Needs('ADMIN')
  @Mutation(() => JobType, {
    description: 'Trains a segmentation in the background, and labels every player with it.',
  })
  async trainSegments(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => TrainSegmentsInput, TRAINING_INPUT) input: SegmentSettings,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    const game = await openGame(db, principal, slug);
    return scheduler.enqueue({
      gameId: game.id,
      name: 'train-segments',
      parameters: checkSegmentSettings(input),
    });
  }
}

@Resolver(() => SegmentationType)
export class SegmentationResolver {
  @FieldResolver(() => [SegmentType], {
    complexity: listOf(10),
    description: 'Its segments, the largest at training first.',
  })
  segments(@Root() model: Segmentation, @Ctx() { db }: Context): Promise<ModelSegment[]> {
    return listSegments(db, model);
  }

  @FieldResolver(() => [ClusterCandidate], {
    description: 'Every candidate that was tried, by number of clusters.',
  })
  candidates(@Root() model: Segmentation): Candidate[] {
    return model.details.candidates;
  }

  @FieldResolver(() => [ClusterCandidate], {
    description: 'For an inertia plot: the best candidate of each number of clusters.',
  })
  inertiaCurve(@Root() model: Segmentation): Candidate[] {
    return bestOfEachSize(model.details.candidates);
  }

  @FieldResolver(() => [ConsideredFeature], {
    description: 'Every feature of the feature set, and what became of it.',
  })
  consideredFeatures(@Root() model: Segmentation): ConsideredFeature[] {
    return model.details.considered.map((each) => ({
      ...each,
      outcome: each.outcome.toUpperCase().replace(' ', '_'),
    }));
  }

  @FieldResolver(() => [FeatureDrift], {
    complexity: REPORT_COST,
    description: "Each feature at training against a sample of today's players.",
  })
  async drift(@Root() model: Segmentation, @Ctx() { db, loaders }: Context): Promise<samples.FeatureDrift[]> {
    return samples.featureDrift(db, await loaders.game(model.gameId), model);
  }

  @FieldResolver(() => ScatterType, {
    complexity: ({ args, childComplexity }) =>
      REPORT_COST + Math.abs(args.points as number) * childComplexity,
    description: 'Players and centroids on any two of its features.',
  })
  async scatter(
    @Root() model: Segmentation,
    @Arg('x', () => String, { description: 'One feature.' }) x: string,
    @Arg('y', () => String, { description: 'Another.' }) y: string,
    @Arg('points', () => Int, {
      defaultValue: 1000,
      description: `How many players, up to ${samples.MAX_SCATTER_POINTS}.`,
    })
    points: number,
    @Ctx() { db, loaders }: Context,
  ): Promise<samples.Scatter> {
    return samples.scatterOf(db, await loaders.game(model.gameId), model, { x, y, points });
  }

  @FieldResolver(() => [SegmentMove], {
    complexity: ({ childComplexity }) => REPORT_COST + 100 * childComplexity,
    description: "Where the players of another version's segments are in this one's, the largest flow first.",
  })
  movement(
    @Root() model: Segmentation,
    @Arg('fromVersion', () => Int, { description: 'The other version, by the labels that it last gave.' })
    fromVersion: number,
    @Ctx() { db }: Context,
  ): Promise<Move[]> {
    return segmentMovement(db, model, fromVersion);
  }
}
