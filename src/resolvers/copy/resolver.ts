import { Ctx, Field, FieldResolver, Float, ObjectType, Resolver, Root } from 'type-graphql';
import { hasScope } from '../../access/principal.js';
import type { Game } from '../../entities/game.js';
import type { CopyState, CopyStatus } from '../../store/copy/game-copy.js';
import { enumType } from '../common/enums.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';

const CopyStateEnum = enumType<CopyState>(
  'ColumnarCopyState',
  'Whether a columnar copy is answering queries.',
  {
    READY: 'The copy is answering queries.',
    BUILDING: 'The copy is being built, or is waiting to be. Postgres answers meanwhile.',
    BEHIND: 'The copy is applying a large write, such as an import. Postgres answers meanwhile.',
    UNAVAILABLE: 'The copy has failed, and the server will try again. Postgres answers meanwhile.',
    OFF: 'The setting `COMEBACK_COPY` is off, so Postgres answers every query.',
  },
);

@ObjectType('ColumnarCopy', {
  description:
    "A server's DuckDB cache of a game's rows, which speeds up reports. Results are the same without it.",
})
class ColumnarCopyType {
  @Field(() => CopyStateEnum, { description: 'Whether the copy is answering queries now.' })
  state!: CopyState;

  @Field(() => String, {
    nullable: true,
    description:
      'Why the copy is unavailable, or why it last had to be rebuilt. Null if neither has happened, and unless the caller has an `ADMIN` key for all games.',
  })
  reason!: string | null;

  @Field(() => Float, { description: "The copy's size on the server's disk, in bytes." })
  bytes!: number;

  @Field(() => Float, {
    nullable: true,
    description:
      'The age in seconds of the oldest write that the copy has yet to apply, or 0 if there is none. A query applies such writes before it reads. Null while there is no copy.',
  })
  lagSeconds!: number | null;
}

@Resolver(() => GameType)
export class ColumnarCopyResolver {
  @FieldResolver(() => ColumnarCopyType, {
    description: "The status of the game's columnar copy on the server that answers this request.",
  })
  async columnarCopy(@Root() game: Game, @Ctx() { copy, principal }: Context): Promise<CopyStatus> {
    const status = await copy.status(game.id);
    // The reason may contain paths on the server, so only an admin of all games sees it.
    return hasScope(principal, 'ADMIN') && principal.gameId === null ? status : { ...status, reason: null };
  }
}
