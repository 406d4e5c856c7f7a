import { Field, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { Scope } from '../../entities/api-key.js';
import { enumType } from '../common/enums.js';
import { ID_DESCRIPTION } from '../common/ids.js';
import { DateTime } from '../common/scalars.js';

const RATE_LIMIT = 'Requests a second, on each server. Null for `COMEBACK_RATE_LIMIT`.';

const ScopeEnum = enumType<Scope>('Scope', 'What a key may do.', {
  ADMIN: 'Everything, including mutations and keys.',
  READ: 'Every query except the list of keys.',
  INGEST: 'Send data, and read nothing. It is safe to ship in a game client.',
  LABELS: 'Look players up by id for their labels, and read nothing else about them.',
});

@ObjectType('ApiKey', { description: 'A key to the API. Its secret is stored only as a hash.' })
export class ApiKeyType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, { description: 'Who or what the key is for.' })
  name!: string;

  @Field(() => [ScopeEnum], { description: 'What it may do.' })
  scopes!: Scope[];

  @Field(() => Int, { nullable: true, description: RATE_LIMIT })
  rateLimit!: number | null;

  @Field(() => DateTime, { description: 'When it was made.' })
  createdAt!: Date;

  @Field(() => DateTime, { nullable: true, description: 'When it stopped working.' })
  revokedAt!: Date | null;
}

@ObjectType({ description: 'A new key, with its secret.' })
export class CreatedApiKey {
  @Field(() => ID, { description: 'What `revokeApiKey` takes.' })
  id!: string;

  @Field(() => String, {
    description: 'Send it as `Authorization: Bearer <secret>`. It is never shown again.',
  })
  secret!: string;
}

@InputType({ description: 'A new key.' })
export class CreateApiKeyInput {
  @Field(() => String, { description: 'Who or what the key is for.' })
  name!: string;

  @Field(() => [ScopeEnum], { description: 'What it may do.' })
  scopes!: Scope[];

  @Field(() => String, {
    nullable: true,
    description: 'The slug of the one game that it opens. By default it opens all.',
  })
  game?: string | null;

  @Field(() => Int, { nullable: true, description: RATE_LIMIT })
  rateLimit?: number | null;
}
