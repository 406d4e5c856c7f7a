import { Args, Ctx, FieldResolver, ID, Int, Resolver, Root } from 'type-graphql';
import type { FeatureSet, FeatureValues } from '../../entities/feature.js';
import { pageFeatureValues } from '../../store/models/feature-sets.js';
import type { Page } from '../../store/paging.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { PageArgs } from '../common/paging.js';
import type { Context } from '../context.js';
import { FeatureSetType, FeatureValuesConnection } from './feature-types.js';

@Resolver(() => FeatureSetType)
export class FeatureSetResolver {
  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() set: FeatureSet): string {
    return globalId('FeatureSet', set.id);
  }

  @FieldResolver(() => Int, { description: "The feature set's version. A later set has a higher number." })
  version(@Root() set: FeatureSet): number {
    return set.id;
  }

  @FieldResolver(() => FeatureValuesConnection, {
    description: "Each player's feature values, in order of player id.",
  })
  values(
    @Root() set: FeatureSet,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { db }: Context,
  ): Promise<Page<FeatureValues>> {
    return pageFeatureValues(db, set, page);
  }
}
