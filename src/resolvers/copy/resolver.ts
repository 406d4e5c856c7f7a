import { Ctx, Field, FieldResolver, Float, ObjectType, Resolver, Root } from 'type-graphql';
import { hasScope } from '../../access/principal.js';
import type { Game } from '../../entities/game.js';
import type { CopyState, CopyStatus } from '../../store/copy/game-copy.js';
import { enumType } from '../common/enums.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';

const CopyStateEnum = enumType<CopyState>('ColumnarCopyState', 'Whether a columnar copy answers questions.', {
  READY: 'It answers.',
  BUILDING: 'It is being made, or waits its turn. Postgres answers meanwhile.',
  BEHIND: 'It is applying a large write, such as an import. Postgres answers meanwhile.',
  UNAVAILABLE: 'It has failed, and will be tried again. Postgres answers meanwhile.',
  OFF: 'The setting `COMEBACK_COPY` is off, so Postgres answers.',
});

@ObjectType('ColumnarCopy', {
  description:
    "A server's own copy of a game's rows, which makes questions quick. Answers are the same without it.",
})
class ColumnarCopyType {
  @Field(() => CopyStateEnum, { description: 'Whether it answers questions now.' })
  state!: CopyState;

  @Field(() => String, {
    nullable: true,
    description:
      'Why it is unavailable, or why it last had to be made again. Null if neither has happened, and without an `ADMIN` key for every game.',
  })
  reason!: string | null;

  @Field(() => Float, { description: "Its size on the server's disk, in bytes." })
  bytes!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'The age of the oldest write that it has yet to apply. A question applies such writes first. Null while there is no copy.',
  })
  lagSeconds!: number | null;
}

@Resolver(() => GameType)
export class ColumnarCopyResolver {
  @FieldResolver(() => ColumnarCopyType, {
    description: 'The columnar copy on the server that answers this request.',
  })
  async columnarCopy(@Root() game: Game, @Ctx() { copy, principal }: Context): Promise<CopyStatus> {
    const status = await copy.status(game.id);
    // It may name the server's folders.
    return hasScope(principal, 'ADMIN') && principal.gameId === null ? status : { ...status, reason: null };
  }
}
