import type { VNode } from 'preact';
import { Empty } from '../parts/query.js';

/** The view that creates a game. It has no game of its own, so it can't call `usePage`. */
export function NewGame(): VNode {
  return <Empty>Not built yet.</Empty>;
}
