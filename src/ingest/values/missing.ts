/**
 * Matches placeholders for a missing value, such as `N/A`, `NaN`, `null`, `-`, `\N` or `#DIV/0!`. They mean "no value"
 * among numbers or booleans. In a text column, `NA` may well be North America.
 */
export const MISSING = /^(?:n\/?a|<na>|nan|nat|null|none|nil|undefined|-|–|—|\\N|#[A-Z/0]+[!?]?)$/i;
