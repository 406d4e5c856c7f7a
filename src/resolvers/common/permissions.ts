import type { GraphQLField } from 'graphql';
import { Extensions } from 'type-graphql';
import type { Scope } from '../../entities/api-key.js';

/** Declares the API key scope that a field needs. A field without it needs `READ`, or `ADMIN` if it is a mutation. */
export function Needs(scope: Scope): PropertyDecorator & MethodDecorator {
  return Extensions({ scope });
}

export function scopeNeededBy(field: GraphQLField<unknown, unknown>, isMutation: boolean): Scope {
  return (field.extensions.scope as Scope | undefined) ?? (isMutation ? 'ADMIN' : 'READ');
}
