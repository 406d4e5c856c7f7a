/** These mean "no value" among numbers or booleans. Among words, `NA` may well be North America. */
export const MISSING = /^(?:n\/?a|<na>|nan|nat|null|none|nil|undefined|-|–|—|\\N|#[A-Z/0]+[!?]?)$/i;
