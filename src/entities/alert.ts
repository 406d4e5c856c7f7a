export const alertEntities = [];
