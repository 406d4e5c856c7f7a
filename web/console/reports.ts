import type { FunctionComponent } from 'preact';
import { Clans } from './views/clans.js';
import { Economy } from './views/economy.js';
import { Events } from './views/events.js';
import { Experiments } from './views/experiments.js';
import { Funnels } from './views/funnels.js';
import { Levels } from './views/levels.js';
import { Models } from './views/models.js';
import { Overview } from './views/overview.js';
import { Paths } from './views/paths.js';
import { Retention } from './views/retention.js';
import { Revenue } from './views/revenue.js';
import { Segments } from './views/segments.js';

/** The views whose cards can be saved and shown on a dashboard, by their names in the address. */
export const REPORTS = new Map<string, FunctionComponent>([
  ['overview', Overview],
  ['retention', Retention],
  ['events', Events],
  ['funnels', Funnels],
  ['paths', Paths],
  ['levels', Levels],
  ['economy', Economy],
  ['revenue', Revenue],
  ['segments', Segments],
  ['models', Models],
  ['experiments', Experiments],
  ['clans', Clans],
]);
