import { Field, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { Scope } from '../../entities/api-key.js';
import { enumType } from '../common/enums.js';
import { ID_DESCRIPTION } from '../common/ids.js';
import { DateTime } from '../common/scalars.js';

const RATE_LIMIT_DESCRIPTION =
  "The key's limit in requests per second, counted separately on each server. If null, the server's `COMEBACK_RATE_LIMIT` applies, if that is set.";

const ScopeEnum = enumType<Scope>('Scope', 'A permission that an API key can have.', {
  ADMIN: 'Allows everything, including mutations and managing keys.',
  ANALYST:
    "Allows what `READ` does, and saving cohorts, charts, dashboards, annotations and alerts, and training and promoting models. It can't manage keys, change a game or an experiment, import, erase or delete.",
  READ: 'Allows every query except `apiKeys` and `Player.export`.',
  INGEST: 'Allows sending data, and no reading. A key with only this scope is safe to ship in a game client.',
  LABELS:
    'Allows looking players up by id for their labels (segment, propensity score and experiment variant), and reading nothing else about them.',
});

@ObjectType('ApiKey', { description: 'A key to the API. Its secret is stored only as a hash.' })
export class ApiKeyType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, { description: 'Who or what the key is for.' })
  name!: string;

  @Field(() => [ScopeEnum], { description: "The key's permissions." })
  scopes!: Scope[];

  @Field(() => Int, { nullable: true, description: RATE_LIMIT_DESCRIPTION })
  rateLimit!: number | null;

  @Field(() => DateTime, { description: 'When the key was created.' })
  createdAt!: Date;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the key was revoked. Null while it still works.',
  })
  revokedAt!: Date | null;
}

@ObjectType({ description: 'A new key, with its secret.' })
export class CreatedApiKey {
  @Field(() => ID, { description: "The key's id, which `revokeApiKey` takes." })
  id!: string;

  @Field(() => String, {
    description: "The key's secret, to send as `Authorization: Bearer <secret>`. It is never shown again.",
  })
  secret!: string;
}

@InputType({ description: 'The settings of a new API key.' })
export class CreateApiKeyInput {
  @Field(() => String, { description: 'Who or what the key is for.' })
  name!: string;

  @Field(() => [ScopeEnum], { description: 'The permissions to give the key.' })
  scopes!: Scope[];

  @Field(() => String, {
    nullable: true,
    description: 'The slug of the only game that the key may access. If left out, it may access all games.',
  })
  game?: string | null;

  @Field(() => Int, { nullable: true, description: RATE_LIMIT_DESCRIPTION })
  rateLimit?: number | null;
}

@ObjectType({ description: "What the caller's API key allows, so that a client can offer only that." })
export class Viewer {
  @Field(() => [ScopeEnum], { description: "The key's scopes, and those that they include." })
  scopes!: Scope[];

  @Field(() => Boolean, { description: 'Whether the key may access every game, and not just one.' })
  hasAllGames!: boolean;
}
