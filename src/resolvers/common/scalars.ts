import {
  GraphQLError,
  GraphQLScalarType,
  Kind,
  valueFromASTUntyped,
  visit,
  type StringValueNode,
  type ValueNode,
} from 'graphql';
import { GraphQLDateTimeISO, GraphQLJSON, GraphQLSafeInt } from 'graphql-scalars';
import { isDate } from '../../analytics/calendar.js';

function parseDate(value: unknown): string {
  if (typeof value === 'string' && isDate(value)) return value;
  throw new GraphQLError(`Expected a date such as "2026-01-31", but got ${JSON.stringify(value)}.`);
}

/** A calendar day. Resolvers get it as text, since a JavaScript `Date` would tie it to a time zone. */
export const DateScalar = new GraphQLScalarType<string, string>({
  name: 'Date',
  description: "A calendar day in the game's time zone, such as `2026-01-31`.",
  parseValue: parseDate,
  parseLiteral: (node) => parseDate(valueFromASTUntyped(node)),
});

export const Decimal = new GraphQLScalarType<string, string>({
  name: 'Decimal',
  description: 'An exact decimal number, written as a string such as `"19.99"`.',
});

/** Returns the digits of an integer literal of JSON or GraphQL if a double would change them, or else undefined. */
export function unsafeIntegerDigits(number: string): string | undefined {
  const digits = /^(-?[1-9]\d{15,})(?:\.0+)?$/.exec(number)?.[1];
  return digits === String(Number(digits)) ? undefined : digits;
}

/** Turns each integer in a GraphQL literal that a double would change, such as a Steam id, into a string. */
export function withLongIntegersAsText(literal: ValueNode): ValueNode {
  const asText = ({ value }: { value: string }): StringValueNode | undefined => {
    const digits = unsafeIntegerDigits(value);
    return digits === undefined ? undefined : { kind: Kind.STRING, value: digits };
  };
  return visit(literal, { IntValue: asText, FloatValue: asText });
}

/** Copies a library's scalar with another description. */
function withDescription(scalar: GraphQLScalarType, description: string): GraphQLScalarType {
  return new GraphQLScalarType({ ...scalar.toConfig(), description });
}

export const DateTime = withDescription(
  GraphQLDateTimeISO,
  'An instant in ISO 8601 format, such as `2026-01-31T17:05:00.000Z`.',
);
export const JsonScalar = new GraphQLScalarType({
  ...GraphQLJSON.toConfig(),
  description: 'Any JSON value. A whole number that a double would round is taken as a string of its digits.',
  parseLiteral: (node, variables): unknown =>
    GraphQLJSON.parseLiteral(withLongIntegersAsText(node), variables),
});
export const SafeInt = withDescription(
  GraphQLSafeInt,
  'An integer that may exceed the 32 bits of `Int`. It is sent as a JSON number.',
);
