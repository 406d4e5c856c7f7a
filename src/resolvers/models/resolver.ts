import { Arg, Args, Ctx, FieldResolver, ID, Mutation, Query, Resolver, Root } from 'type-graphql';
import { openGame, openModel } from '../../access/principal.js';
import type { FeatureDefinition, FeatureSet } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import type { Job } from '../../entities/job.js';
import type { Model } from '../../entities/model.js';
import { LimitError } from '../../errors.js';
import { importRequest } from '../../jobs/models/import.js';
import { exportModel } from '../../jobs/models/model-file.js';
import { compareModels, type ComparedFigure } from '../../reports/models/compare.js';
import { deleteModel, promoteModel, rollBackModel } from '../../store/models/champions.js';
import { featureSetById } from '../../store/models/feature-sets.js';
import { countModels, findModel, pageModels } from '../../store/models/registry.js';
import { globalId, ID_DESCRIPTION, numberInId } from '../common/ids.js';
import { counted, PageArgs, type CountedPage } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import { JsonScalar } from '../common/scalars.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { JobType } from '../jobs/types.js';
import { FeatureDefinitionType, FeatureSetType } from './feature-types.js';
import { ModelComparison, ModelConnection, ModelInterface } from './types.js';

const MODEL_ID = { description: "The version's id." };
const MAX_COMPARED = 20;

function modelById({ db, principal }: Context, id: string): Promise<Model> {
  return openModel(db, principal, numberInId('Model', id));
}

@Resolver(() => GameType)
export class GameModelsResolver {
  @FieldResolver(() => ModelConnection, { description: 'Every kept training run, newest first.' })
  models(
    @Root() game: Game,
    @Arg('name', () => String, { nullable: true, description: 'Only the versions of this name.' })
    name: string | null,
    @Arg('isChampion', () => Boolean, {
      nullable: true,
      description: 'Only the champions, or only the others.',
    })
    isChampion: boolean | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { db }: Context,
  ): Promise<CountedPage<Model>> {
    const filter = { name, isChampion };
    return counted(pageModels(db, game.id, filter, page), () => countModels(db, game.id, filter));
  }

  @Query(() => ModelInterface, { description: 'One version of a model.' })
  model(@Arg('id', () => ID, MODEL_ID) id: string, @Ctx() context: Context): Promise<Model> {
    return modelById(context, id);
  }

  @Query(() => [ModelComparison], {
    description: "Some runs' metrics, parameters, features and data, side by side.",
  })
  async compareModels(
    @Arg('ids', () => [ID], { description: `Up to ${MAX_COMPARED} versions.` }) ids: string[],
    @Ctx() context: Context,
  ): Promise<ComparedFigure[]> {
    if (ids.length > MAX_COMPARED) throw new LimitError(`compareModels takes ${MAX_COMPARED} ids at most.`);
    return compareModels(await Promise.all(ids.map((id) => modelById(context, id))));
  }

  @Needs('ADMIN')
  @Mutation(() => ModelInterface, {
    description:
      'Makes a version the champion of its name. Every label switches at once, and every score once a job has made the new ones.',
  })
  async promoteModel(@Arg('id', () => ID, MODEL_ID) id: string, @Ctx() context: Context): Promise<Model> {
    return promoteModel(context.db, await modelById(context, id));
  }

  @Needs('ADMIN')
  @Mutation(() => ModelInterface, {
    description: 'Goes back to the champion before this one, and returns it. Again goes further back.',
  })
  async rollBackModel(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('name', () => String, { description: "The model's name." }) name: string,
    @Ctx() { db, principal }: Context,
  ): Promise<Model> {
    return rollBackModel(db, { gameId: (await openGame(db, principal, slug)).id, name });
  }

  @Needs('ADMIN')
  @Mutation(() => ID, {
    description:
      'Deletes a version with its labels and feature values, and returns its id. A champion can only go last.',
  })
  async deleteModel(@Arg('id', () => ID, MODEL_ID) id: string, @Ctx() context: Context): Promise<string> {
    await deleteModel(context.db, await modelById(context, id));
    return id;
  }

  @Needs('ADMIN')
  @Mutation(() => JobType, {
    description:
      "Adds an exported model as the next version of its name. A segmentation labels the game's players.",
  })
  async importModel(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('model', () => JsonScalar, { description: 'What `Model.export` gave, here or on another server.' })
    exported: unknown,
    @Arg('name', () => String, { nullable: true, description: 'Another name for it.' }) name: string | null,
    @Arg('promote', () => Boolean, {
      defaultValue: false,
      description: 'Make it the champion even if there is one, unless it has a verdict other than `USEFUL`.',
    })
    promote: boolean,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    return scheduler.enqueue(importRequest(await openGame(db, principal, slug), exported, { name, promote }));
  }
}

@Resolver(() => JobType)
export class JobModelResolver {
  @FieldResolver(() => ModelInterface, {
    nullable: true,
    description: 'The version that the job made, once it has succeeded.',
  })
  model(@Root() job: Job, @Ctx() { db }: Context): Promise<Model | null> | null {
    return job.result?.version === undefined ? null : findModel(db, { jobId: job.id });
  }
}

@Resolver(() => ModelInterface)
export class ModelResolver {
  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() model: Model): string {
    return globalId('Model', model.id);
  }

  @FieldResolver(() => [String], { description: 'The names of the features that it uses.' })
  features(@Root() model: Model): string[] {
    return model.features.map(({ name }) => name);
  }

  @FieldResolver(() => [FeatureDefinitionType], { description: 'The same features, defined.' })
  featureDefinitions(@Root() model: Model): FeatureDefinition[] {
    return model.features;
  }

  @FieldResolver(() => FeatureSetType, {
    nullable: true,
    description:
      'The values that it was fitted on. Null for an imported model, and for one of `trainPredictor`, which reads its columns as they are stored.',
  })
  featureSet(@Root() { featureSetId }: Model, @Ctx() { db }: Context): Promise<FeatureSet | null> | null {
    return featureSetId === null ? null : featureSetById(db, featureSetId);
  }

  @FieldResolver(() => JsonScalar, {
    description: "The whole model, for `importModel`. It holds no player's id or values.",
  })
  export(@Root() model: Model, @Ctx() { db }: Context): Promise<object> {
    return exportModel(db, model);
  }
}
