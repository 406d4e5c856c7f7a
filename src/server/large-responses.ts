import type { GraphQLRequestListener } from '@apollo/server';
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  isIntrospectionType,
  isListType,
  isObjectType,
  type FormattedExecutionResult,
  type GraphQLField,
  type GraphQLSchema,
} from 'graphql';
import type { Context } from '../resolvers/context.js';
import { yieldIfDue } from '../time-slices.js';

/*
 * graphql-js builds a response, and `JSON.stringify` serialises it, without ever yielding to the event loop. For a report
 * of two million values that would block the server for seconds, so a large response is built one list at a time, and
 * serialised in pieces.
 */

/** A response counts as large above this many report values, which take some tens of milliseconds to build. */
const LARGE_REPORT_VALUES = 20_000;

const isLarge = ({ reportValues }: Context): boolean => reportValues > LARGE_REPORT_VALUES;

/**
 * Wraps the resolver of every field that returns a list of objects. In a large response those resolvers then run one
 * at a time, and other requests can run between them. Modifies `schema` and returns it.
 */
export function withYieldingLists(schema: GraphQLSchema): GraphQLSchema {
  const queueTails = new WeakMap<Context, Promise<void>>();
  const fields = Object.values(schema.getTypeMap()).flatMap((type): GraphQLField<unknown, Context>[] =>
    isObjectType(type) && !isIntrospectionType(type) ? Object.values(type.getFields()) : [],
  );
  for (const field of fields) {
    if (!isListType(getNullableType(field.type)) || !isObjectType(getNamedType(field.type))) continue;
    const { resolve = defaultFieldResolver } = field;
    field.resolve = (source, args, context, info) => {
      if (!isLarge(context)) return resolve(source, args, context, info);
      const queued = (queueTails.get(context) ?? Promise.resolve()).then(yieldIfDue);
      queueTails.set(context, queued);
      return queued.then(() => resolve(source, args, context, info));
    };
  }
  return schema;
}

/** The `data` objects of large responses. */
const largeData = new WeakSet<object>();

/** Records which responses are large for `stringifyResult`, because Apollo doesn't pass it the request's context. */
export const markLargeResponses: GraphQLRequestListener<Context> = {
  willSendResponse({ contextValue, response: { body } }) {
    if (isLarge(contextValue) && body.kind === 'single' && body.singleResult.data)
      largeData.add(body.singleResult.data);
    return Promise.resolve();
  },
};

/** Serialises a GraphQL result as JSON, yielding to the event loop along the way if the result is large. */
export async function stringifyResult(result: FormattedExecutionResult): Promise<string> {
  if (!result.data || !largeData.has(result.data)) return `${JSON.stringify(result)}\n`;
  const pieces: string[] = [];
  await appendJson(result, 2, pieces);
  return `${pieces.join('')}\n`;
}

/**
 * Appends the JSON for `value` to `pieces`, yielding to the event loop between pieces. It descends through `listDepth`
 * levels of lists, and serialises each value below that, such as one cohort of one series, as a single piece.
 */
async function appendJson(value: unknown, listDepth: number, pieces: string[]): Promise<void> {
  if (listDepth === 0 || typeof value !== 'object' || value === null || 'toJSON' in value) {
    pieces.push(JSON.stringify(value ?? null));
    return yieldIfDue();
  }
  const isList = Array.isArray(value);
  const entries = Object.entries(value).filter(([, inner]) => isList || inner !== undefined);
  pieces.push(isList ? '[' : '{');
  for (const [index, [key, inner]] of entries.entries()) {
    pieces.push(`${index > 0 ? ',' : ''}${isList ? '' : `${JSON.stringify(key)}:`}`);
    await appendJson(inner, listDepth - Number(isList), pieces);
  }
  pieces.push(isList ? ']' : '}');
}
