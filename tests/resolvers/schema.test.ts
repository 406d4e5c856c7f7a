import { isEnumType, isNonNullType, isObjectType, isSpecifiedScalarType } from 'graphql';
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

it('says of every nullable field when it is null', () => {
  const nullable = Object.values(createSchema().getTypeMap())
    .filter((type) => isObjectType(type) && !type.name.startsWith('__'))
    .flatMap((type) => Object.values(type.getFields()).map((field) => ({ ...field, owner: type.name })))
    .filter((field) => !isNonNullType(field.type));
  expect(nullable.length).toBeGreaterThan(100);
  const silent = nullable.filter(({ description }) => !/\bnull\b/i.test(description));
  expect(silent.map(({ owner, name }) => `${owner}.${name}`)).toEqual([]);
});
