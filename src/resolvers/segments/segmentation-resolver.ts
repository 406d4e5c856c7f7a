import { Arg, Ctx, FieldResolver, Int, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import { bestPerClusterCount } from '../../analytics/clustering/choose.js';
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
import { listCost, REPORT_COST } from '../common/cost.js';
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
    description:
      'A segmentation: its champion (served version), or the version asked for. Null if there is no such segmentation or version.',
  })
  segmentation(
    @Root() game: Game,
    @Arg('name', () => String, {
      defaultValue: DEFAULT_SEGMENTATION,
      description: "The segmentation's name.",
    })
    name: string,
    @Arg('version', () => Int, {
      nullable: true,
      description: 'The version number. If left out, the champion is returned.',
    })
    version: number | null,
    @Ctx() { db }: Context,
  ): Promise<Segmentation | null> {
    return findSegmentation(db, { gameId: game.id, name }, version);
  }

  @Needs('ANALYST')
  @Mutation(() => JobType, {
    description:
      'Queues a job that trains a segmentation by k-means, and labels every player with their segment. Needs `ANALYST`.',
  })
  async trainSegments(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => TrainSegmentsInput, TRAINING_INPUT) input: SegmentSettings,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    const game = await authorisedGame(db, principal, slug);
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
    complexity: listCost(10),
    description: 'The segments of this version, in descending order of their size at training.',
  })
  segments(@Root() model: Segmentation, @Ctx() { db }: Context): Promise<ModelSegment[]> {
    return listSegments(db, model);
  }

  @FieldResolver(() => [ClusterCandidate], {
    description:
      'Every combination of k-means settings that training tried, in order of the number of clusters.',
  })
  candidates(@Root() model: Segmentation): Candidate[] {
    return model.details.candidates;
  }

  @FieldResolver(() => [ClusterCandidate], {
    description: 'The best candidate for each number of clusters, for an elbow plot of inertia.',
  })
  inertiaCurve(@Root() model: Segmentation): Candidate[] {
    return bestPerClusterCount(model.details.candidates);
  }

  @FieldResolver(() => [ConsideredFeature], {
    description: 'Every feature that training considered, and whether it was kept.',
  })
  consideredFeatures(@Root() model: Segmentation): ConsideredFeature[] {
    return model.details.considered.map((each) => ({
      ...each,
      outcome: each.outcome.toUpperCase().replace(' ', '_'),
    }));
  }

  @FieldResolver(() => [FeatureDrift], {
    complexity: REPORT_COST,
    description:
      "How far each feature's distribution in a sample of current players has moved from its distribution at training.",
  })
  async drift(
    @Root() model: Segmentation,
    @Ctx() { read, loaders }: Context,
  ): Promise<samples.FeatureDrift[]> {
    return read(await loaders.game(model.gameId), (reads) => samples.featureDrift(reads, model));
  }

  @FieldResolver(() => ScatterType, {
    complexity: ({ args, childComplexity }) =>
      REPORT_COST + Math.abs(args.points as number) * childComplexity,
    description:
      "The data for a scatter plot of players and centroids on two of the segmentation's features.",
  })
  async scatter(
    @Root() model: Segmentation,
    @Arg('x', () => String, { description: 'The name of the feature on the x axis.' }) x: string,
    @Arg('y', () => String, { description: 'The name of the feature on the y axis.' }) y: string,
    @Arg('points', () => Int, {
      defaultValue: 1000,
      description: `How many players to sample, up to ${samples.MAX_SCATTER_POINTS}.`,
    })
    points: number,
    @Ctx() { read, loaders }: Context,
  ): Promise<samples.Scatter> {
    return read(await loaders.game(model.gameId), (reads) =>
      samples.scatterOf(reads, model, { x, y, points }),
    );
  }

  @FieldResolver(() => [SegmentMove], {
    complexity: ({ childComplexity }) => REPORT_COST + 100 * childComplexity,
    description:
      'How many players moved from each segment of another version to each segment of this one, the largest flow first.',
  })
  movement(
    @Root() model: Segmentation,
    @Arg('fromVersion', () => Int, {
      description:
        'The number of the version to compare with. The labels that it last gave are used, which may be out of date.',
    })
    fromVersion: number,
    @Ctx() { db }: Context,
  ): Promise<Move[]> {
    return segmentMovement(db, model, fromVersion);
  }
}
