import { Arg, Args, Ctx, FieldResolver, ID, Mutation, Query, Resolver, Root } from 'type-graphql';
import { authorisedGame, authorisedModel } from '../../access/principal.js';
import type { FeatureDefinition, FeatureSet } from '../../entities/feature.js';
import type { Game } from '../../entities/game.js';
import type { Job } from '../../entities/job.js';
import type { Model } from '../../entities/model.js';
import { LimitError } from '../../errors.js';
import { importRequest } from '../../jobs/models/import.js';
import { exportModel } from '../../jobs/models/model-file.js';
import { compareModels, type ComparisonRow } from '../../reports/models/compare.js';
import { deleteModel, promoteModel, rollBackModel } from '../../store/models/champions.js';
import { featureSetById } from '../../store/models/feature-sets.js';
import { countModels, findModel, pageModels } from '../../store/models/registry.js';
import { globalId, ID_DESCRIPTION, parseNumericId } from '../common/ids.js';
import { withTotalCount, PageArgs, type CountedPage } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import { JsonScalar } from '../common/scalars.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { JobType } from '../jobs/types.js';
import { FeatureDefinitionType, FeatureSetType } from './feature-types.js';
import { ModelComparison, ModelConnection, ModelInterface } from './types.js';

const MODEL_ID = { description: 'The `id` of one version of a model.' };
const MAX_COMPARED = 20;

function modelById({ db, principal }: Context, id: string): Promise<Model> {
  return authorisedModel(db, principal, parseNumericId('Model', id));
}

@Resolver(() => GameType)
export class GameModelsResolver {
  @FieldResolver(() => ModelConnection, {
    description:
      "The stored versions of the game's models, newest first. Each training run or import adds one.",
  })
  models(
    @Root() game: Game,
    @Arg('name', () => String, {
      nullable: true,
      description: 'Only the versions of the model with this name. If left out, all models are listed.',
    })
    name: string | null,
    @Arg('isChampion', () => Boolean, {
      nullable: true,
      description:
        'True lists only the champions (the versions that are served), and false only the others. If left out, both are listed.',
    })
    isChampion: boolean | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { db }: Context,
  ): Promise<CountedPage<Model>> {
    const filter = { name, isChampion };
    return withTotalCount(pageModels(db, game.id, filter, page), () => countModels(db, game.id, filter));
  }

  @Query(() => ModelInterface, { description: 'The model version with this id.' })
  model(@Arg('id', () => ID, MODEL_ID) id: string, @Ctx() context: Context): Promise<Model> {
    return modelById(context, id);
  }

  @Query(() => [ModelComparison], {
    description:
      'Compares model versions side by side, with one row for each metric and parameter, and rows for their features and dates.',
  })
  async compareModels(
    @Arg('ids', () => [ID], { description: `The ids of up to ${MAX_COMPARED} model versions.` })
    ids: string[],
    @Ctx() context: Context,
  ): Promise<ComparisonRow[]> {
    if (ids.length > MAX_COMPARED) throw new LimitError(`compareModels takes ${MAX_COMPARED} ids at most.`);
    return compareModels(await Promise.all(ids.map((id) => modelById(context, id))));
  }

  @Needs('ANALYST')
  @Mutation(() => ModelInterface, {
    description:
      'Makes a version the champion of its model, which is the version that is served. Segment labels all switch at once. Propensity scores switch when a job has computed the new ones. Needs `ANALYST`.',
  })
  async promoteModel(@Arg('id', () => ID, MODEL_ID) id: string, @Ctx() context: Context): Promise<Model> {
    return promoteModel(context.db, await modelById(context, id));
  }

  @Needs('ANALYST')
  @Mutation(() => ModelInterface, {
    description:
      "Restores a model's previous champion, and returns it. Each further call goes back one more champion. Needs `ANALYST`.",
  })
  async rollBackModel(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('name', () => String, { description: "The model's name." }) name: string,
    @Ctx() { db, principal }: Context,
  ): Promise<Model> {
    return rollBackModel(db, { gameId: (await authorisedGame(db, principal, slug)).id, name });
  }

  @Needs('ADMIN')
  @Mutation(() => ID, {
    description:
      "Deletes a model version with its labels and feature values, and returns its id. The champion can be deleted only when it is the model's only version.",
  })
  async deleteModel(@Arg('id', () => ID, MODEL_ID) id: string, @Ctx() context: Context): Promise<string> {
    await deleteModel(context.db, await modelById(context, id));
    return id;
  }

  @Needs('ADMIN')
  @Mutation(() => JobType, {
    description:
      "Queues a job that adds an exported model as the next version of the model of that name. Importing a segmentation also labels the game's players with it.",
  })
  async importModel(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('model', () => JsonScalar, {
      description: 'The value of `Model.export`, from this server or another.',
    })
    exported: unknown,
    @Arg('name', () => String, {
      nullable: true,
      description:
        'The model name to import it under. If left out, it keeps the name that it was exported with.',
    })
    name: string | null,
    @Arg('promote', () => Boolean, {
      defaultValue: false,
      description:
        'Whether the imported version replaces an existing champion. A predictor does so only if its verdict is `USEFUL`.',
    })
    promote: boolean,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    return scheduler.enqueue(
      importRequest(await authorisedGame(db, principal, slug), exported, { name, promote }),
    );
  }
}

@Resolver(() => JobType)
export class JobModelResolver {
  @FieldResolver(() => ModelInterface, {
    nullable: true,
    description:
      'The model version that the job trained or imported. Null until the job has succeeded, for a job that makes no model, and if the version has been deleted.',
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

  @FieldResolver(() => [String], { description: 'The names of the features that the model uses.' })
  features(@Root() model: Model): string[] {
    return model.features.map(({ name }) => name);
  }

  @FieldResolver(() => [FeatureDefinitionType], {
    description: 'The definitions of the features that the model uses, in the order of `features`.',
  })
  featureDefinitions(@Root() model: Model): FeatureDefinition[] {
    return model.features;
  }

  @FieldResolver(() => FeatureSetType, {
    nullable: true,
    description:
      'The feature values that the model was fitted on. Null for an imported model, and for one from `trainPredictor`, which reads stored columns directly.',
  })
  featureSet(@Root() { featureSetId }: Model, @Ctx() { db }: Context): Promise<FeatureSet | null> | null {
    return featureSetId === null ? null : featureSetById(db, featureSetId);
  }

  @FieldResolver(() => JsonScalar, {
    description: "The whole model as JSON, for `importModel`. It holds no player's id or values.",
  })
  export(@Root() model: Model, @Ctx() { db }: Context): Promise<object> {
    return exportModel(db, model);
  }
}
