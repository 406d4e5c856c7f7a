import { Arg, Ctx, FieldResolver, ID, Mutation, Query, Resolver, Root } from 'type-graphql';
import { createKey, revokeKey } from '../../access/keys.js';
import { hasScope } from '../../access/principal.js';
import { SCOPES, type ApiKey } from '../../entities/api-key.js';
import type { Game } from '../../entities/game.js';
import { listApiKeys } from '../../store/api-keys.js';
import { listCost } from '../common/cost.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GameType } from '../games/types.js';
import { ApiKeyType, CreateApiKeyInput, CreatedApiKey, Viewer } from './types.js';

@Resolver(() => ApiKeyType)
export class ApiKeyResolver {
  @Query(() => Viewer, { description: "What the caller's own API key allows." })
  viewer(@Ctx() { principal }: Context): Viewer {
    return {
      scopes: SCOPES.filter((scope) => hasScope(principal, scope)),
      hasAllGames: principal.gameId === null,
    };
  }

  @Needs('ADMIN')
  @Query(() => [ApiKeyType], {
    complexity: listCost(20),
    description:
      "The API keys, oldest first. A caller whose key is bound to a game sees only that game's keys. Needs `ADMIN`.",
  })
  apiKeys(@Ctx() { db, principal }: Context): Promise<ApiKey[]> {
    return listApiKeys(db, principal.gameId);
  }

  @Needs('ADMIN')
  @Mutation(() => CreatedApiKey, {
    description:
      'Creates an API key. A caller whose key is bound to a game can create keys only for that game.',
  })
  createApiKey(
    @Arg('input', () => CreateApiKeyInput, { description: "The new key's name, scopes and limits." })
    input: CreateApiKeyInput,
    @Ctx() { db, principal }: Context,
  ): Promise<ApiKey & { secret: string }> {
    return createKey(db, principal, input);
  }

  @Needs('ADMIN')
  @Mutation(() => ApiKeyType, { description: 'Permanently stops an API key from working.' })
  revokeApiKey(
    @Arg('id', () => ID, { description: "The key's id." }) id: string,
    @Ctx() { db, principal }: Context,
  ): Promise<ApiKey> {
    return revokeKey(db, principal, id);
  }

  @FieldResolver(() => GameType, {
    nullable: true,
    description: 'The only game that the key may access. Null if it may access all games.',
  })
  game(@Root() key: ApiKey, @Ctx() { loaders }: Context): Promise<Game> | null {
    return key.gameId === null ? null : loaders.game(key.gameId);
  }
}
