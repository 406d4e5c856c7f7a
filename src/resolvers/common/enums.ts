import { registerEnumType } from 'type-graphql';

/** Registers a GraphQL enum. `values` maps each value's name to its description, and resolvers receive the names. */
export function enumType<Value extends string>(
  name: string,
  description: string,
  values: Record<Value, string>,
): Record<Value, Value> {
  const entries = Object.entries<string>(values);
  const type = Object.fromEntries(entries.map(([value]) => [value, value]));
  const valuesConfig = Object.fromEntries(
    entries.map(([value, meaning]) => [value, { description: meaning }]),
  );
  registerEnumType(type, { name, description, valuesConfig });
  return type as Record<Value, Value>;
}
