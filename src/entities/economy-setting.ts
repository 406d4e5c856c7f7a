/** Names the events and properties of a game's virtual currencies. What is left out is found by its usual names. */
export interface EconomySetting {
  amountProperty?: string | null;
}
