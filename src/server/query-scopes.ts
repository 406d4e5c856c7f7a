import {
  separateOperations,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type GraphQLSchema,
} from 'graphql';
import { hasScope, type Principal } from '../access/principal.js';
import type { Scope } from '../entities/api-key.js';
import { ForbiddenError } from '../errors.js';
import { scopeNeededBy } from '../resolvers/common/permissions.js';

/** Maps each scope that an operation requires to one field that requires it, for the error message. */
type RequiredScopes = Map<Scope, string>;

/** Caches the required scopes of each operation in a document, by operation name. */
const scopesByDocument = new WeakMap<DocumentNode, Map<string, RequiredScopes>>();

/** Rejects a whole operation, before it runs, if the caller's key lacks the scope of any field in it. */
export function checkScopes(
  schema: GraphQLSchema,
  document: DocumentNode,
  operationName: string,
  principal: Principal,
): void {
  let operations = scopesByDocument.get(document);
  if (!operations) {
    const entries = Object.entries(separateOperations(document));
    scopesByDocument.set(
      document,
      (operations = new Map(entries.map(([name, part]) => [name, findRequiredScopes(schema, part)]))),
    );
  }
  for (const [scope, field] of operations.get(operationName)!) {
    if (!hasScope(principal, scope))
      throw new ForbiddenError(`${field} needs a key with the ${scope} scope.`);
  }
}

function findRequiredScopes(schema: GraphQLSchema, operation: DocumentNode): RequiredScopes {
  const required: RequiredScopes = new Map();
  const types = new TypeInfo(schema);
  const Field = (): void => {
    const [parent, field] = [types.getParentType()!, types.getFieldDef()!];
    // Any key may read the schema.
    if (parent.name.startsWith('__') || field.name.startsWith('__')) return;
    const scope = scopeNeededBy(field, parent === schema.getMutationType());
    if (!required.has(scope)) required.set(scope, `${parent.name}.${field.name}`);
  };
  visit(operation, visitWithTypeInfo(types, { Field }));
  return required;
}
