import { Chart, Dashboard, type Tile } from '../../entities/dashboard.js';
import type { Game } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import type { Db } from '../database.js';
import { listCharts } from './charts.js';
import { checkParameters, checkText, explainTakenName, requireRow } from '../saved-rows.js';

export const MAX_TILES = 40;

/** A new dashboard, or with an `id`, the parts of one to change. */
export interface DashboardChanges {
  id?: string | null;
  /** The version that the changes were made to. They are refused if it is no longer the latest. */
  version?: number | null;
  name?: string | null;
  tiles?: Tile[] | null;
  parameters?: string | null;
}

export function listDashboards(db: Db, game: Game): Promise<Dashboard[]> {
  return db.find(Dashboard, { where: { gameId: game.id }, order: { name: 'ASC' } });
}

/** Returns a dashboard's tiles with their charts, leaving out any whose chart has been deleted. */
export async function readTiles(db: Db, { gameId, tiles }: Dashboard): Promise<(Tile & { chart: Chart })[]> {
  const charts = new Map((await listCharts(db, gameId)).map((chart) => [chart.id, chart]));
  return tiles.flatMap((tile) => {
    const chart = charts.get(tile.chartId);
    return chart ? { ...tile, chart } : [];
  });
}

export async function saveDashboard(db: Db, game: Game, changes: DashboardChanges): Promise<Dashboard> {
  const old = changes.id == null ? null : await requireRow(db, Dashboard, game, changes.id);
  const name = checkText("A dashboard's name", changes.name ?? old?.name ?? '');
  const row = {
    gameId: game.id,
    name,
    tiles: changes.tiles ? await checkTiles(db, game, changes.tiles) : (old?.tiles ?? []),
    parameters: checkParameters(changes.parameters ?? old?.parameters ?? ''),
    version: (old?.version ?? 0) + 1,
  };
  const explain = explainTakenName(game, 'a dashboard', name);
  if (!old) return db.save(Dashboard, row).catch(explain);

  const isLatest =
    (changes.version ?? old.version) === old.version &&
    (await db.update(Dashboard, { id: old.id, version: old.version }, row).catch(explain)).affected;
  if (!isLatest)
    throw new InputError('Someone else has just changed this dashboard. Make your change to their version.');
  return { ...row, id: old.id };
}

async function checkTiles(db: Db, game: Game, tiles: Tile[]): Promise<Tile[]> {
  if (tiles.length > MAX_TILES) throw new InputError(`A dashboard holds at most ${MAX_TILES} charts.`);
  const checked: Tile[] = [];
  for (const { chartId, isWide } of tiles) {
    const { id, name } = await requireRow(db, Chart, game, chartId);
    if (checked.some((tile) => tile.chartId === id))
      throw new InputError(`The chart ${JSON.stringify(name)} can be on a dashboard only once.`);
    checked.push({ chartId: id, isWide });
  }
  return checked;
}
