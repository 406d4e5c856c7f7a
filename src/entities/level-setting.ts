import type { FunnelStep } from './condition.js';

/** The parts that an event can play in an attempt at a level. */
export const LEVEL_ROLES = ['start', 'complete', 'fail'] as const;
export type LevelRole = (typeof LEVEL_ROLES)[number];

/** Names the events and properties of a game's levels. What is left out is found by its usual names. */
export interface LevelSetting extends Partial<Record<LevelRole, FunnelStep | null>> {
  levelProperty?: string | null;
  /** The lower tiers of a level's name, such as a stage within the world that `levelProperty` names. */
  sublevelProperties?: string[] | null;
}
