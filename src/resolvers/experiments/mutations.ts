import { Arg, Ctx, ID, Mutation, Resolver } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import type { Experiment } from '../../entities/experiment.js';
import { trackExposures } from '../../ingest/tracking/exposures.js';
import type { Receipt } from '../../ingest/tracking/tracker.js';
import {
  createExperiment,
  deleteExperiment,
  startExperiment,
  stopExperiment,
  updateExperiment,
  type ExperimentChanges,
} from '../../store/experiments/experiments.js';
import { checkPlayerFilter } from '../../store/player-sets/resolve.js';
import { globalId } from '../common/ids.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG } from '../games/types.js';
import { TrackingReceipt } from '../tracking/types.js';
import {
  CreateExperimentInput,
  EXPERIMENT_KEY_OPTIONS,
  ExposureInput,
  UpdateExperimentInput,
} from './inputs.js';
import { ExperimentType } from './types.js';

@Resolver()
export class ExperimentMutations {
  @Needs('ADMIN')
  @Mutation(() => ExperimentType, { description: 'Creates an experiment, and by default starts it.' })
  async createExperiment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => CreateExperimentInput, {
      description: "The experiment's variants, metrics and audience.",
    })
    input: CreateExperimentInput,
    @Ctx() { db, principal }: Context,
  ): Promise<Experiment> {
    const game = await authorisedGame(db, principal, slug);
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
    await checkPlayerFilter(db, game, audience);
    return createExperiment(
      db,
      game,
      { key, variants, metrics, coverage, seed: seed ?? key, description, audience, variantProperty },
      input,
    );
  }

  @Needs('ADMIN')
  @Mutation(() => ExperimentType, {
    description:
      "Changes an experiment's description, metrics, coverage or audience, or a draft's variants or seed.",
  })
  async updateExperiment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('key', () => String, EXPERIMENT_KEY_OPTIONS) key: string,
    @Arg('input', () => UpdateExperimentInput, { description: 'The settings to change.' })
    changes: ExperimentChanges,
    @Ctx() { db, principal }: Context,
  ): Promise<Experiment> {
    const game = await authorisedGame(db, principal, slug);
    await checkPlayerFilter(db, game, changes.audience);
    return updateExperiment(db, game, key, changes);
  }

  @Needs('ADMIN')
  @Mutation(() => ExperimentType, {
    description: 'Starts a draft experiment, so that players are assigned its variants.',
  })
  async startExperiment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('key', () => String, EXPERIMENT_KEY_OPTIONS) key: string,
    @Ctx() { db, principal }: Context,
  ): Promise<Experiment> {
    return startExperiment(db, await authorisedGame(db, principal, slug), key);
  }

  @Needs('ADMIN')
  @Mutation(() => ExperimentType, {
    description: "Stops an experiment, which can't be restarted. Its results stay available.",
  })
  async stopExperiment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('key', () => String, EXPERIMENT_KEY_OPTIONS) key: string,
    @Ctx() { db, principal }: Context,
  ): Promise<Experiment> {
    return stopExperiment(db, await authorisedGame(db, principal, slug), key);
  }

  @Needs('ADMIN')
  @Mutation(() => ID, { description: 'Deletes an experiment with its exposures, and returns its id.' })
  async deleteExperiment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('key', () => String, EXPERIMENT_KEY_OPTIONS) key: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    const game = await authorisedGame(db, principal, slug);
    await deleteExperiment(db, game, key);
    return globalId('Experiment', game.id, key);
  }

  @Needs('INGEST')
  @Mutation(() => TrackingReceipt, {
    description:
      'Records that players have seen their variants. An exposure does not count as activity. One that names its variant is not checked against the experiments, so it can be sent before its experiment is created. Needs `INGEST`.',
  })
  async recordExposures(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('exposures', () => [ExposureInput], { description: 'The exposures to record, up to 2,500.' })
    exposures: ExposureInput[],
    @Ctx() { db, principal, tracker, loaders }: Context,
  ): Promise<Receipt> {
    const game = await authorisedGame(db, principal, slug);
    return trackExposures(tracker, game, exposures, (playerId, key) =>
      loaders.variant({ gameId: game.id, playerId }, key),
    );
  }
}
