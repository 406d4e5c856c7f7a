/** The kinds of row that can be analysed as a table, for example to train a predictor. */
export const SUBJECTS = ['PLAYERS', 'CLANS'] as const;
export type SubjectKind = (typeof SUBJECTS)[number];

export const COLUMN_TYPES = ['NUMBER', 'BOOLEAN', 'TEXT'] as const;

/** A field of players or of clans, seen as a column of one type. */
export interface SubjectColumn {
  name: string;
  type: (typeof COLUMN_TYPES)[number];
}
