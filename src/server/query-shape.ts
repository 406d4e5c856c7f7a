import { GraphQLError, Kind, parse, type DocumentNode, type SelectionSetNode } from 'graphql';
import { LimitError } from '../errors.js';

/** Set above real use: GraphiQL's introspection query is 15 deep and has about 230 fields. */
const LIMITS = { tokens: 10_000, depth: 20, aliases: 100, fields: 2000, repeats: 50, variableDepth: 32 };

/** What has passed is remembered up to this many characters in all. */
const REMEMBERED_CHARS = 1 << 22;

/**
 * Returns the check that refuses an oversized query before it is validated, since validation takes time
 * quadratic in repeated fields, and fragments can multiply a short text into millions of them.
 */
export function queryShapeChecker(): (query: unknown, variables: unknown) => void {
  const passed = new Set<string>();
  let chars = 0;

  return (query, variables) => {
    checkNesting(typeof variables === 'string' ? parsedIfJson(variables) : variables, LIMITS.variableDepth);
    if (typeof query !== 'string' || passed.has(query)) return;
    const document = parseWithinLimits(query);
    if (document) checkDocument(document);

    if (chars > REMEMBERED_CHARS) {
      passed.clear();
      chars = 0;
    }
    chars += query.length;
    passed.add(query);
  };
}

/** Null for a syntax error, which the GraphQL server reports with its position. */
function parseWithinLimits(query: string): DocumentNode | null {
  try {
    return parse(query, { noLocation: true, maxLexicalTokens: LIMITS.tokens });
  } catch (cause) {
    if (cause instanceof GraphQLError && !cause.message.includes('Parsing aborted')) return null;
    throw new LimitError(
      `The query is over ${LIMITS.tokens} tokens long, or nested too deeply. Pass long lists as variables.`,
      { cause },
    );
  }
}

function checkDocument({ definitions }: DocumentNode): void {
  const fragments = new Map(
    definitions.flatMap((each) => (each.kind === Kind.FRAGMENT_DEFINITION ? [[each.name.value, each]] : [])),
  );
  let stepsLeft = 10 * LIMITS.fields;

  for (const definition of definitions) {
    if (definition.kind !== Kind.OPERATION_DEFINITION && definition.kind !== Kind.FRAGMENT_DEFINITION)
      continue;
    const repeats = new Map<string, number>();
    let fields = 0;
    let aliases = 0;

    const walk = (
      { selections }: SelectionSetNode,
      path: string,
      depth: number,
      spreading: readonly string[],
    ): void => {
      for (const node of selections) {
        if (++fields > LIMITS.fields || --stepsLeft < 0) refuse(`selects over ${LIMITS.fields} fields`);
        if (node.kind === Kind.INLINE_FRAGMENT) {
          walk(node.selectionSet, path, depth, spreading);
        } else if (node.kind === Kind.FRAGMENT_SPREAD) {
          // An unknown or circular fragment is for validation to name.
          const fragment = spreading.includes(node.name.value) ? undefined : fragments.get(node.name.value);
          if (fragment) walk(fragment.selectionSet, path, depth, [...spreading, node.name.value]);
        } else {
          const place = `${path}.${(node.alias ?? node.name).value}`;
          repeats.set(place, (repeats.get(place) ?? 0) + 1);
          if (depth > LIMITS.depth) refuse(`is over ${LIMITS.depth} levels deep`);
          if (node.alias && ++aliases > LIMITS.aliases) refuse(`has over ${LIMITS.aliases} aliases`);
          if (repeats.get(place)! > LIMITS.repeats)
            refuse(`selects ${place.slice(1)} over ${LIMITS.repeats} times`);
          if (node.selectionSet) walk(node.selectionSet, place, depth + 1, spreading);
        }
      }
    };
    walk(definition.selectionSet, '', 1, []);
  }
}

/** A GET request's variables are still text. If they aren't JSON, the GraphQL server says so. */
function parsedIfJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function checkNesting(value: unknown, levels: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (levels === 0) refuse(`has variables nested over ${LIMITS.variableDepth} levels deep`);
  for (const inner of Object.values(value)) checkNesting(inner, levels - 1);
}

function refuse(fault: string): never {
  throw new LimitError(`The query ${fault}. Split it into smaller ones.`);
}
