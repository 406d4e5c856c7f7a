import { Args, Ctx, FieldResolver, ID, Int, Resolver, Root } from 'type-graphql';
import type { Game } from '../../entities/game.js';
import type { Import } from '../../entities/import.js';
import { countImports, pageImports } from '../../store/imports/records.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { PageArgs, withTotalCount, type CountedPage } from '../common/paging.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { ImportConnection, ImportType } from './types.js';

@Resolver(() => GameType)
export class GameImportsResolver {
  @FieldResolver(() => ImportConnection, { description: "The game's imports of files, newest first." })
  imports(
    @Root() game: Game,
    @Args(() => PageArgs) args: PageArgs,
    @Ctx() { db }: Context,
  ): Promise<CountedPage<Import>> {
    return withTotalCount(pageImports(db, game.id, args), () => countImports(db, game.id));
  }
}

@Resolver(() => ImportType)
export class ImportResolver {
  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() record: Import): string {
    return globalId('Import', record.id);
  }

  @FieldResolver(() => Int, {
    description:
      'The number by which `undoImport`, `comeback import --undo` and `--replace` know the import.',
  })
  number(@Root() record: Import): number {
    return record.id;
  }
}
