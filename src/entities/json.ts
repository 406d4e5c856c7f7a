export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** What a player, event or clan carries beyond its own columns, under the user's names. */
export type Properties = Record<string, Json>;
