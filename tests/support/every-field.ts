import { readFileSync } from 'node:fs';
import {
  buildSchema,
  getNamedType,
  getNullableType,
  isCompositeType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isListType,
  isRequiredArgument,
  isRequiredInputField,
} from 'graphql';

const schema = buildSchema(readFileSync('schema.graphql', 'utf8'));
const SCALARS = { Int: '1', SafeInt: '1', Float: '1', Boolean: 'true', JSON: '{}', Date: '"2024-01-01"' };

/** The least value of a type. Text is what `textFor` gives for its name. */
function literal(wrapped, name, textFor) {
  const type = getNullableType(wrapped);
  if (isListType(type)) return `[${literal(type.ofType, name, textFor)}]`;
  if (isEnumType(type)) return type.getValues()[0].name;
  if (isInputObjectType(type))
    return `{${pairs(Object.values(type.getFields()).filter(isRequiredInputField), textFor)}}`;
  return SCALARS[type.name] ?? JSON.stringify(textFor(name));
}

const pairs = (inputs, textFor) =>
  inputs.map(({ name, type }) => `${name}: ${literal(type, name, textFor)}`).join(' ');

export const ALL_FIELDS = Object.values(schema.getTypeMap())
  .filter((type) => isCompositeType(type) && !type.name.startsWith('__'))
  .flatMap((type) => Object.keys(type.getFields()).map((name) => `${type.name}.${name}`))
  .sort();

/** Walks the schema with a small operation for each field, through the fields that `isOpen`, and returns those by names such as `Game.slug`. */
export async function openFields(isOpen, textFor = () => 'nothing') {
  const open = [];
  const ways = new Map([
    [schema.getQueryType(), (inner) => `{ ${inner} }`],
    [schema.getMutationType(), (inner) => `mutation { ${inner} }`],
  ]);
  for (const [type, within] of ways) {
    for (const field of Object.values(type.getFields())) {
      const args = pairs(field.args.filter(isRequiredArgument), textFor);
      const call = args ? `${field.name}(${args})` : field.name;
      const [name, result] = [`${type.name}.${field.name}`, getNamedType(field.type)];
      const inside = (inner) => within(`${call} { ${inner} }`);
      if (!(await isOpen(isCompositeType(result) ? inside('__typename') : within(call), name))) continue;
      open.push(name);
      if (isCompositeType(result) && !ways.has(result)) ways.set(result, inside);
      for (const kind of isInterfaceType(result) ? schema.getPossibleTypes(result) : [])
        if (!ways.has(kind)) ways.set(kind, (inner) => inside(`... on ${kind.name} { ${inner} }`));
    }
  }
  return open.sort();
}
