import type { FunctionComponent } from 'preact';
import { Clans } from './views/clans.js';
import { Events } from './views/events.js';
import { Experiments } from './views/experiments.js';
import { Funnels } from './views/funnels.js';
import { Models } from './views/models.js';
import { Overview } from './views/overview.js';
import { Retention } from './views/retention.js';
import { Segments } from './views/segments.js';

/** The views whose cards can be saved and shown on a dashboard, by their names in the address. */
export const REPORTS = new Map<string, FunctionComponent>([
  ['overview', Overview],
  ['retention', Retention],
  ['events', Events],
  ['funnels', Funnels],
  ['segments', Segments],
  ['models', Models],
  ['experiments', Experiments],
  ['clans', Clans],
]);
