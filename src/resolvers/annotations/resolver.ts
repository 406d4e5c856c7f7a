import { Arg, Ctx, FieldResolver, ID, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import { Annotation } from '../../entities/annotation.js';
import type { DateRange } from '../../entities/condition.js';
import type { Game } from '../../entities/game.js';
import {
  listAnnotations,
  saveAnnotation,
  type AnnotationDefinition,
} from '../../store/dashboards/annotations.js';
import { deleteRow } from '../../store/saved-rows.js';
import { listCost } from '../common/cost.js';
import { DateRangeInput } from '../common/filters.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { AnnotationType, SaveAnnotationInput } from './types.js';

@Resolver(() => GameType)
export class AnnotationResolver {
  @FieldResolver(() => [AnnotationType], {
    complexity: listCost(100),
    description: "The notes on the game's days, oldest first.",
  })
  annotations(
    @Root() game: Game,
    @Arg('during', () => DateRangeInput, {
      nullable: true,
      description: 'The days to list. If left out, all days.',
    })
    during: DateRange | null | undefined,
    @Ctx() { db }: Context,
  ): Promise<Annotation[]> {
    return listAnnotations(db, game, during);
  }

  @Needs('ANALYST')
  @Mutation(() => AnnotationType, {
    description: 'Marks a day with a note, such as a release or a campaign. Needs `ANALYST`.',
  })
  async saveAnnotation(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('input', () => SaveAnnotationInput, { description: 'The annotation.' }) input: AnnotationDefinition,
    @Ctx() { db, principal }: Context,
  ): Promise<Annotation> {
    return saveAnnotation(db, await authorisedGame(db, principal, slug), input);
  }

  @Needs('ADMIN')
  @Mutation(() => ID, { description: 'Deletes an annotation, and returns its id.' })
  async deleteAnnotation(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('id', () => ID, { description: "The annotation's id." }) id: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    return deleteRow(db, Annotation, await authorisedGame(db, principal, slug), id);
  }
}
