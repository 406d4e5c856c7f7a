/** Names the events and the property of a game's levels. What is left out is found by its usual names. */
export interface LevelSetting {
  levelProperty?: string | null;
}
