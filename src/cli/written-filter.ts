import { assertInputObjectType, coerceInputValue, parseConstValue, valueFromASTUntyped } from 'graphql';
import type { PlayerFilter } from '../entities/condition.js';
import { InputError, messageOf } from '../errors.js';
import { withLongIntegersAsText } from '../resolvers/common/scalars.js';
import { createSchema } from '../resolvers/schema.js';

/** Parses a `PlayerFilter` that is written as GraphQL or as JSON. It is checked, and given its defaults, as the API's are. */
export function parsePlayerFilter(text: string): PlayerFilter {
  const type = assertInputObjectType(createSchema().getType('PlayerFilter'));
  return coerceInputValue(parseValue(text), type, (path, _value, { message }) => {
    throw new InputError(
      `--filter is not valid${path.length > 0 ? ` at ${path.join('.')}` : ''}: ${message}`,
    );
  }) as PlayerFilter;
}

function parseValue(text: string): unknown {
  // JSON's keys are in quotes, and GraphQL's are not. Otherwise the two differ little, so both take GraphQL's parser.
  const asGraphql = text.replace(/"((?:[^"\\]|\\.)*)"(\s*:)?/g, (whole, content: string, colon?: string) =>
    colon ? `${content}:` : whole,
  );
  try {
    return valueFromASTUntyped(withLongIntegersAsText(parseConstValue(asGraphql)));
  } catch (cause) {
    throw new InputError(`--filter is neither GraphQL nor JSON: ${messageOf(cause)}`, { cause });
  }
}
