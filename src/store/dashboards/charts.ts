import { Chart } from '../../entities/dashboard.js';
import type { Game } from '../../entities/game.js';
import type { Db } from '../database.js';
import { checkParameters, checkText, explainTakenName, requireRow } from '../saved-rows.js';

export type ChartDefinition = Omit<Chart, 'id' | 'gameId'> & { id?: string | null };

export function listCharts(db: Db, gameId: number): Promise<Chart[]> {
  return db.find(Chart, { where: { gameId }, order: { name: 'ASC' } });
}

/** Creates a chart, or with an `id`, replaces that chart. */
export async function saveChart(db: Db, game: Game, { id, ...definition }: ChartDefinition): Promise<Chart> {
  const name = checkText("A chart's name", definition.name);
  return db
    .save(Chart, {
      id: id == null ? undefined : (await requireRow(db, Chart, game, id)).id,
      gameId: game.id,
      name,
      view: checkText("A chart's view", definition.view),
      card: checkText("A chart's card", definition.card, 2000),
      parameters: checkParameters(definition.parameters),
    })
    .catch(explainTakenName(game, 'a chart', name));
}
