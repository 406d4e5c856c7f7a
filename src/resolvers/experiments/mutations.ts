import { Arg, Ctx, ID, Mutation, Resolver } from 'type-graphql';
import { openGame } from '../../access/principal.js';
import type { Experiment } from '../../entities/experiment.js';
import { trackExposures } from '../../ingest/tracking/exposures.js';
import type { Receipt } from '../../ingest/tracking/tracker.js';
import {
  createExperiment,
  deleteExperiment,
  startExperiment,
  stopExperiment,
  updateExperiment,
  type Changes,
} from '../../store/experiments/experiments.js';
import { resolvePlayerFilter } from '../../store/player-filter.js';
import { globalId } from '../common/ids.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG } from '../games/types.js';
import { TrackingReceipt } from '../tracking/types.js';
import { CreateExperimentInput, EXPERIMENT_KEY, ExposureInput, UpdateExperimentInput } from './inputs.js';
import { ExperimentType } from './types.js';

@Resolver()
export class ExperimentMutations {
  @Needs('ADMIN')
  @Mutation(() => ExperimentType, { description: 'Adds an experiment, and by default starts it.' })
  async createExperiment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => CreateExperimentInput, { description: 'The experiment.' })
    input: CreateExperimentInput,
    @Ctx() { db, principal }: Context,
  ): Promise<Experiment> {
    const game = await openGame(db, principal, slug);
    const {
      key,
      variants,
      metrics,
      coverage,
      seed,
      description = null,
      audience = null,
      variantProperty = null,
    } = input;
    // Compiling refuses a bad audience now, not when a player is looked up.
    await resolvePlayerFilter(db, game, audience);
    return createExperiment(
      db,
      game,
      { key, variants, metrics, coverage, seed: seed ?? key, description, audience, variantProperty },
      input,
    );
  }

  @Needs('ADMIN')
  @Mutation(() => ExperimentType, { description: 'Changes an experiment.' })
  async updateExperiment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('key', () => String, EXPERIMENT_KEY) key: string,
    @Arg('input', () => UpdateExperimentInput, { description: 'The changes.' }) changes: Changes,
    @Ctx() { db, principal }: Context,
  ): Promise<Experiment> {
    const game = await openGame(db, principal, slug);
    await resolvePlayerFilter(db, game, changes.audience);
    return updateExperiment(db, game, key, changes);
  }

  @Needs('ADMIN')
  @Mutation(() => ExperimentType, { description: "Starts assigning a draft's variants." })
  async startExperiment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('key', () => String, EXPERIMENT_KEY) key: string,
    @Ctx() { db, principal }: Context,
  ): Promise<Experiment> {
    return startExperiment(db, await openGame(db, principal, slug), key);
  }

  @Needs('ADMIN')
  @Mutation(() => ExperimentType, { description: 'Ends an experiment for good. Its results stay.' })
  async stopExperiment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('key', () => String, EXPERIMENT_KEY) key: string,
    @Ctx() { db, principal }: Context,
  ): Promise<Experiment> {
    return stopExperiment(db, await openGame(db, principal, slug), key);
  }

  @Needs('ADMIN')
  @Mutation(() => ID, { description: 'Deletes an experiment with its exposures, and returns its id.' })
  async deleteExperiment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('key', () => String, EXPERIMENT_KEY) key: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    const game = await openGame(db, principal, slug);
    await deleteExperiment(db, game, key);
    return globalId('Experiment', game.id, key);
  }

  @Needs('INGEST')
  @Mutation(() => TrackingReceipt, {
    description:
      'Records that players have seen their variants. It is no activity. One that names its variant is not checked against the experiments, so that those of a test assigned elsewhere can come before it is created here. Needs `INGEST`.',
  })
  async recordExposures(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('exposures', () => [ExposureInput], { description: 'Up to 2,500.' }) exposures: ExposureInput[],
    @Ctx() { db, principal, tracker, loaders }: Context,
  ): Promise<Receipt> {
    const game = await openGame(db, principal, slug);
    return trackExposures(tracker, game, exposures, (playerId, key) =>
      loaders.variant({ gameId: game.id, playerId }, key),
    );
  }
}
