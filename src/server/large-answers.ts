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
 * graphql-js builds an answer, and `JSON.stringify` writes it, without ever yielding. For a report of two million
 * values that would stop the server for seconds, so a large one is built a list at a time, and written in pieces.
 */

/** A report of this many values takes some tens of milliseconds. */
const LARGE_REPORT_VALUES = 20_000;

const isLarge = ({ reportValues }: Context): boolean => reportValues > LARGE_REPORT_VALUES;

/** Makes the lists of a request with a large report take turns, between which other requests run. */
export function buildingListsInTurn(schema: GraphQLSchema): GraphQLSchema {
  const lastTurns = new WeakMap<Context, Promise<void>>();
  const fields = Object.values(schema.getTypeMap()).flatMap((type): GraphQLField<unknown, Context>[] =>
    isObjectType(type) && !isIntrospectionType(type) ? Object.values(type.getFields()) : [],
  );
  for (const field of fields) {
    if (!isListType(getNullableType(field.type)) || !isObjectType(getNamedType(field.type))) continue;
    const { resolve = defaultFieldResolver } = field;
    field.resolve = (source, args, context, info) => {
      if (!isLarge(context)) return resolve(source, args, context, info);
      const turn = (lastTurns.get(context) ?? Promise.resolve()).then(yieldIfDue);
      lastTurns.set(context, turn);
      return turn.then(() => resolve(source, args, context, info));
    };
  }
  return schema;
}

const largeData = new WeakSet<object>();

/** Tells `stringifyResult`, which Apollo gives no context, that an answer is large. */
export const markLargeAnswers: GraphQLRequestListener<Context> = {
  willSendResponse({ contextValue, response: { body } }) {
    if (isLarge(contextValue) && body.kind === 'single' && body.singleResult.data)
      largeData.add(body.singleResult.data);
    return Promise.resolve();
  },
};

export async function stringifyResult(result: FormattedExecutionResult): Promise<string> {
  if (!result.data || !largeData.has(result.data)) return `${JSON.stringify(result)}\n`;
  const pieces: string[] = [];
  await write(result, 2, pieces);
  return `${pieces.join('')}\n`;
}

/** Writes JSON, with one piece for each value that is inside `lists` lists, such as a cohort of a series. */
async function write(value: unknown, lists: number, pieces: string[]): Promise<void> {
  if (lists === 0 || typeof value !== 'object' || value === null || 'toJSON' in value) {
    pieces.push(JSON.stringify(value ?? null));
    return yieldIfDue();
  }
  const isList = Array.isArray(value);
  const entries = Object.entries(value).filter(([, inner]) => isList || inner !== undefined);
  pieces.push(isList ? '[' : '{');
  for (const [index, [key, inner]] of entries.entries()) {
    pieces.push(`${index > 0 ? ',' : ''}${isList ? '' : `${JSON.stringify(key)}:`}`);
    await write(inner, lists - Number(isList), pieces);
  }
  pieces.push(isList ? ']' : '}');
}
