import type { VNode } from 'preact';
import { humanise } from '../../format.js';

const TONES: Record<string, string> = {
  FIRING: 'is-bad',
  FIRED: 'is-bad',
  ERROR: 'is-doubtful',
  OK: 'is-good',
  RECOVERED: 'is-good',
};

/** Shows an alert's state, or the kind of a notification. */
export function StateBadge({ state }: { state: string }): VNode {
  return <span class={`badge ${TONES[state] ?? ''}`}>{state === 'OK' ? state : humanise(state)}</span>;
}
