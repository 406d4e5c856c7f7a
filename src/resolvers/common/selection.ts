import { Kind, type GraphQLResolveInfo, type SelectionSetNode } from 'graphql';

/** The names that lead to each value asked for under a field, such as `['series', 'overall', 'size']`. */
export function selectedPaths({ fieldNodes, fragments }: GraphQLResolveInfo): string[][] {
  function pathsIn(selections: SelectionSetNode | undefined): string[][] {
    if (!selections) return [[]];
    return selections.selections.flatMap((node) => {
      if (node.kind === Kind.FRAGMENT_SPREAD) return pathsIn(fragments[node.name.value]?.selectionSet);
      const inner = pathsIn(node.selectionSet);
      return node.kind === Kind.FIELD ? inner.map((path) => [node.name.value, ...path]) : inner;
    });
  }
  return fieldNodes.flatMap((node) => pathsIn(node.selectionSet));
}
