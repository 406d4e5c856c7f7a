import { dateOf } from '../analytics/calendar.js';
import type { Tile } from '../entities/dashboard.js';
import type { Game } from '../entities/game.js';
import { updateOf } from '../simulation/levels.js';
import type { World } from '../simulation/players.js';
import { saveAnnotation } from '../store/dashboards/annotations.js';
import { saveChart } from '../store/dashboards/charts.js';
import { saveDashboard } from '../store/dashboards/dashboards.js';
import type { Db } from '../store/database.js';

const CHARTS = [
  { name: 'Yesterday', view: 'overview', card: 'Yesterday and a week before', parameters: '', isWide: true },
  {
    name: 'Retention of first-day buyers',
    view: 'retention',
    card: 'Retention curve',
    parameters: 'breakdown=BEHAVIOUR:purchase',
    isWide: false,
  },
  {
    name: 'Coins',
    view: 'economy',
    card: 'Gained and spent',
    parameters: 'currency=coins&dates=last-90-days',
    isWide: false,
  },
  {
    name: 'Levels that lose players',
    view: 'levels',
    card: 'Where players leave',
    parameters: '',
    isWide: false,
  },
  { name: 'Lifetime value', view: 'revenue', card: 'Value of a player', parameters: '', isWide: false },
];

/** Gives the demo game a dashboard, and marks the day of its simulated update. */
export async function saveDemoDashboard(db: Db, game: Game, world: World): Promise<void> {
  const tiles: Tile[] = [];
  for (const { isWide, ...chart } of CHARTS)
    tiles.push({ chartId: (await saveChart(db, game, chart)).id, isWide });
  await saveDashboard(db, game, { name: 'Morning check', tiles });
  const { name, day } = updateOf(world);
  await saveAnnotation(db, game, {
    day: dateOf(world.firstDay + day),
    kind: 'RELEASE',
    text: `Version ${name}`,
  });
}
