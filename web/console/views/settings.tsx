import type { VNode } from 'preact';
import { Empty } from '../parts/query.js';

export function Settings(): VNode {
  return <Empty>Not built yet.</Empty>;
}
