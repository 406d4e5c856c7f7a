/** The `start` of a player who has neither installed nor played. */
export const NO_START = 0;

/**
 * The activity of a run of players, in columns. Player `p` owns the entries from `firstEntry[p]` up to
 * `firstEntry[p + 1]`: one for each day and kind of activity, in day order.
 */
export interface ActivityBlock {
  /** The earlier of each player's install and first activity. */
  start: Uint16Array;
  /** 1 where the start is only the oldest battle of a full log. */
  startIsUncertain: Uint8Array;
  firstEntry: Uint32Array;
  day: Uint16Array;
  kind: Uint32Array;
  count: Uint32Array;
}

export function allocateBlock(players: number, entries: number): ActivityBlock {
  return {
    start: new Uint16Array(players),
    startIsUncertain: new Uint8Array(players),
    firstEntry: new Uint32Array(players + 1),
    day: new Uint16Array(entries),
    kind: new Uint32Array(entries),
    count: new Uint32Array(entries),
  };
}
