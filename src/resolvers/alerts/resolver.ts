export const alertResolvers = [];
