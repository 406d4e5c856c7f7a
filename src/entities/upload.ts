export const uploadEntities = [];
