// These options are in a file of their own, so that importing them doesn't load the numerical libraries.

export const INITIALISATIONS = ['KMEANS_PLUS_PLUS', 'RANDOM'] as const;
export type Initialisation = (typeof INITIALISATIONS)[number];

export const SELECTION_METHODS = ['VARIANCE', 'ANOVA', 'RECURSIVE'] as const;
export type SelectionMethod = (typeof SELECTION_METHODS)[number];
