import { isEnumType, isSpecifiedScalarType } from 'graphql';
import { createSchema } from '../../src/resolvers/schema.js';

it('describes every type, field, argument and enum value', () => {
  const types = Object.values(createSchema().getTypeMap()).filter(
    (type) => !type.name.startsWith('__') && !isSpecifiedScalarType(type),
  );
  const parts = types.flatMap((type) => {
    const members = isEnumType(type) ? type.getValues() : Object.values(type.getFields?.() ?? {});
    return [type, ...members, ...members.flatMap((member) => member.args ?? [])].map((part) => ({
      name: `${type.name}.${part.name}`,
      part,
    }));
  });
  expect(parts.length).toBeGreaterThan(300);
  expect(parts.filter(({ part }) => !part.description).map(({ name }) => name)).toEqual([]);
});
