import { assertInputObjectType, coerceInputValue, parseConstValue, valueFromASTUntyped } from 'graphql';
import type { PlayerFilter } from '../entities/condition.js';
import type { Json } from '../entities/json.js';
import { InputError, messageOf } from '../errors.js';
import { isObject } from '../ingest/files/parse-json.js';
import { withLongIntegersAsText } from '../resolvers/common/scalars.js';
import { createSchema } from '../resolvers/schema.js';

/**
 * Parses a `PlayerFilter` that is written as GraphQL or as JSON. It is checked, and given its defaults, as the API's are.
 * `segmentation` is the default for its top level.
 */
export function parsePlayerFilter(text: string, segmentation: string | undefined): PlayerFilter {
  const type = assertInputObjectType(createSchema().getType('PlayerFilter'));
  const value = parseValue(text);
  return coerceInputValue(
    isObject(value) ? { segmentation, ...value } : value,
    type,
    (path, _value, { message }) => {
      throw new InputError(
        `--filter is not valid${path.length > 0 ? ` at ${path.join('.')}` : ''}: ${message}`,
      );
    },
  ) as PlayerFilter;
}

function parseValue(text: string): Json {
  // JSON's keys are in quotes, and GraphQL's are not. Otherwise the two differ little, so both take GraphQL's parser.
  const asGraphql = text.replace(/"((?:[^"\\]|\\.)*)"(\s*:)?/g, (whole, content: string, colon?: string) =>
    colon ? `${content}:` : whole,
  );
  try {
    return valueFromASTUntyped(withLongIntegersAsText(parseConstValue(asGraphql))) as Json;
  } catch (cause) {
    throw new InputError(`--filter is neither GraphQL nor JSON: ${messageOf(cause)}`, { cause });
  }
}
