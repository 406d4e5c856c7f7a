import { Kind, type FieldNode, type GraphQLResolveInfo, type SelectionSetNode } from 'graphql';

/** Caches each field's paths. The server reuses parsed documents, so a repeated query has the same nodes. */
const pathsByField = new WeakMap<FieldNode, string[][]>();

/** Lists the path of each leaf that the client selected under this field, such as `['series', 'overall', 'size']`. */
export function selectedPaths({ fieldNodes, fragments }: GraphQLResolveInfo): string[][] {
  function pathsIn(selections: SelectionSetNode | undefined): string[][] {
    if (!selections) return [[]];
    return selections.selections.flatMap((node) => {
      if (node.kind === Kind.FRAGMENT_SPREAD) return pathsIn(fragments[node.name.value]?.selectionSet);
      const inner = pathsIn(node.selectionSet);
      return node.kind === Kind.FIELD ? inner.map((path) => [node.name.value, ...path]) : inner;
    });
  }
  const pathsUnder = (node: FieldNode): string[][] =>
    pathsByField.get(node) ?? pathsByField.set(node, pathsIn(node.selectionSet)).get(node)!;
  return fieldNodes.length === 1 ? pathsUnder(fieldNodes[0]!) : fieldNodes.flatMap(pathsUnder);
}

/** The names of the fields that the client selected directly under this field. */
export function selectedFields(info: GraphQLResolveInfo): Set<string> {
  return new Set(selectedPaths(info).map(([field = '']) => field));
}
