import { GraphQLError, Kind, parse, type DocumentNode, type SelectionSetNode } from 'graphql';
import { LimitError } from '../errors.js';
import { tryParseJson } from './try-parse-json.js';

/**
 * The limits on a query's size. `repeats` is how often one field may be selected at one path. They are set above real
 * use: GraphiQL's introspection query is 15 levels deep and has about 230 fields.
 */
const LIMITS = { tokens: 10_000, depth: 20, aliases: 100, fields: 2000, repeats: 50, variableDepth: 32 };

/** Queries that have passed are cached, and the cache is emptied when it holds over this many characters. */
const MAX_CACHED_CHARS = 1 << 22;

/**
 * Returns a function that throws if a query or its variables are too large or too deep. Call it before GraphQL
 * validation, which takes time quadratic in repeated fields: fragments can expand a short text into millions of them.
 */
export function createQueryShapeChecker(): (query: unknown, variables: unknown) => void {
  const passed = new Set<string>();
  let chars = 0;

  return (query, variables) => {
    // A GET request's variables arrive as text. If that is not JSON, Apollo reports it.
    checkNesting(typeof variables === 'string' ? tryParseJson(variables) : variables, LIMITS.variableDepth);
    if (typeof query !== 'string' || passed.has(query)) return;
    const document = parseWithinLimits(query);
    if (document) checkDocument(document);

    if (chars > MAX_CACHED_CHARS) {
      passed.clear();
      chars = 0;
    }
    chars += query.length;
    passed.add(query);
  };
}

/** Parses a query, and throws if it is too long. Returns null for a syntax error, which Apollo reports in detail. */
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

/** Walks each operation and fragment, with fragment spreads expanded, and throws as soon as a limit is exceeded. */
function checkDocument({ definitions }: DocumentNode): void {
  const fragments = new Map(
    definitions.flatMap((each) => (each.kind === Kind.FRAGMENT_DEFINITION ? [[each.name.value, each]] : [])),
  );
  // This budget covers all definitions together, so that many of them can't make the walk itself slow.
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
      enclosingFragments: readonly string[],
    ): void => {
      for (const node of selections) {
        if (++fields > LIMITS.fields || --stepsLeft < 0) refuse(`selects over ${LIMITS.fields} fields`);
        if (node.kind === Kind.INLINE_FRAGMENT) {
          walk(node.selectionSet, path, depth, enclosingFragments);
        } else if (node.kind === Kind.FRAGMENT_SPREAD) {
          // An unknown or circular fragment is skipped here. GraphQL validation reports it.
          const fragment = enclosingFragments.includes(node.name.value)
            ? undefined
            : fragments.get(node.name.value);
          if (fragment) walk(fragment.selectionSet, path, depth, [...enclosingFragments, node.name.value]);
        } else {
          const fieldPath = `${path}.${(node.alias ?? node.name).value}`;
          repeats.set(fieldPath, (repeats.get(fieldPath) ?? 0) + 1);
          if (depth > LIMITS.depth) refuse(`is over ${LIMITS.depth} levels deep`);
          if (node.alias && ++aliases > LIMITS.aliases) refuse(`has over ${LIMITS.aliases} aliases`);
          if (repeats.get(fieldPath)! > LIMITS.repeats)
            refuse(`selects ${fieldPath.slice(1)} over ${LIMITS.repeats} times`);
          if (node.selectionSet) walk(node.selectionSet, fieldPath, depth + 1, enclosingFragments);
        }
      }
    };
    walk(definition.selectionSet, '', 1, []);
  }
}

/** Throws if `value` has objects or arrays nested more than `levels` deep. */
function checkNesting(value: unknown, levels: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (levels === 0) refuse(`has variables nested over ${LIMITS.variableDepth} levels deep`);
  for (const inner of Object.values(value)) checkNesting(inner, levels - 1);
}

function refuse(problem: string): never {
  throw new LimitError(`The query ${problem}. Split it into smaller ones.`);
}
