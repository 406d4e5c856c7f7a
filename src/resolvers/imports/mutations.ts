export const importMutationResolvers = [];
