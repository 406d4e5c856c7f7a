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

/** It stays text throughout, since a `Date` would tie it to some time zone. */
export const DateScalar = new GraphQLScalarType<string, string>({
  name: 'Date',
  description: "A calendar day in the game's time zone, such as `2026-01-31`.",
  parseValue: parseDate,
  parseLiteral: (node) => parseDate(valueFromASTUntyped(node)),
});

export const Decimal = new GraphQLScalarType<string, string>({
  name: 'Decimal',
  description: 'An exact number, as a string such as `"19.99"`.',
});

/** The digits of a whole number, as JSON or GraphQL writes it, if a double would change them. */
export function digitsAtRisk(number: string): string | undefined {
  const digits = /^(-?[1-9]\d{15,})(?:\.0+)?$/.exec(number)?.[1];
  return digits === String(Number(digits)) ? undefined : digits;
}

function withLongIntegersAsText(literal: ValueNode): ValueNode {
  const asText = ({ value }: { value: string }): StringValueNode | undefined => {
    const digits = digitsAtRisk(value);
    return digits === undefined ? undefined : { kind: Kind.STRING, value: digits };
  };
  return visit(literal, { IntValue: asText, FloatValue: asText });
}

function described(scalar: GraphQLScalarType, description: string): GraphQLScalarType {
  return new GraphQLScalarType({ ...scalar.toConfig(), description });
}

export const DateTime = described(GraphQLDateTimeISO, 'An instant, such as `2026-01-31T17:05:00.000Z`.');
export const JsonScalar = new GraphQLScalarType({
  ...GraphQLJSON.toConfig(),
  description: 'Any JSON value. A whole number that a double would round is taken as a string of its digits.',
  parseLiteral: (node, variables): unknown =>
    GraphQLJSON.parseLiteral(withLongIntegersAsText(node), variables),
});
export const SafeInt = described(GraphQLSafeInt, 'A count that can pass 2^31. It is a JSON number.');
