import sql, { empty, join, raw, type Sql } from 'sql-template-tag';
import { NO_SUMS, type Sums } from '../../analytics/experiments/sums.js';
import type { Experiment, ExperimentMetric } from '../../entities/experiment.js';
import type { Game } from '../../entities/game.js';
import { fieldNumber, figureIn, localDay, ordinary } from '../conditions.js';
import { query, type Db } from '../database.js';
import { selectActivity } from '../events/selection.js';
import { analyseIfUnderestimated } from '../planner.js';
import { startOf } from '../player-start.js';
import { EventTotals, NO_VALUES, valuesOf, type Horizon } from './metric-values.js';
import { exposuresOf, variantIn } from './variants.js';

/** The largest are kept. A property that is not a variant's may have any number of values. */
const MAX_GROUPS = 5000;

export interface SumsPlan extends Horizon {
  game: Game;
  experiment: Experiment;
  /** A test of `PLAYERS_WITH_SUMMARIES`. */
  playerFilter: Sql | null;
  /** The segmentation to break down by. */
  segmentation: string | null;
  /** These count nobody. */
  expired: readonly ExperimentMetric[];
}

/** The players of one variant in one segment. */
export interface VariantSums {
  /** Null for those who saw more than one. */
  variant: string | null;
  segment: string | null;
  players: number;
  /** Those with neither an install nor any activity. */
  unstarted: number;
  /** By metric. */
  sums: Sums[];
}

/** One statement, from which only sums come back. */
export async function sumMetrics(db: Db, plan: SumsPlan): Promise<VariantSums[]> {
  const { game, experiment, playerFilter } = plan;
  const { metrics, variantProperty } = experiment;
  if (variantProperty === null) await analyseIfUnderestimated(db, 'exposures', exposuresOf(experiment));
  const totals = new EventTotals();
  const day = variantProperty === null ? localDay(sql`u.exposed_at`, game.timezone) : sql`s.start_day`;
  const values = metrics.map((metric) =>
    plan.expired.includes(metric) ? NO_VALUES : valuesOf(metric, totals, day, plan),
  );
  const columns = values.flatMap(({ value, second }, at) => [
    sql`${value} AS ${raw(`y${at}`)}`,
    ...(second ? [sql`${second} AS ${raw(`x${at}`)}`] : []),
  ]);

  // A cap is a percentile of the sizes of the values that aren't 0. Where few pay, one of all values would be 0.
  const caps: Sql[] = [];
  const capped = (column: string, at: number, percentile: number | null | undefined): string => {
    if (percentile == null) return column;
    caps.push(
      sql`percentile_cont(${percentile / 100}) WITHIN GROUP (ORDER BY abs(${raw(column)})) FILTER (WHERE ${raw(`${column} <> 0 AND y${at} IS NOT NULL`)}) AS ${raw(`cap_${column}`)}`,
    );
    return `(CASE WHEN abs(${column}) > cap_${column} THEN sign(${column}) * cap_${column} ELSE ${column} END)`;
  };
  const sums = metrics.map(({ capPercentile, ratio }, at) => {
    const y = capped(`y${at}`, at, capPercentile);
    const x = values[at]!.second && capped(`x${at}`, at, capPercentile);
    const ofCounted = `FILTER (WHERE y${at} IS NOT NULL)`;
    const countOf = (test: string): string => `count(y${at}) FILTER (WHERE ${test})`;
    const aggregates: Partial<Record<keyof Sums, string>> = {
      count: `count(y${at})`,
      sum: `sum(${y})`,
      squares: `sum(${y} * ${y})`,
      fourthPowers: `sum(${y} * ${y} * ${y} * ${y})`,
      negatives: countOf(`y${at} < 0`),
      ...(x && {
        secondSum: `sum(${x}) ${ofCounted}`,
        secondSquares: `sum(${x} * ${x}) ${ofCounted}`,
        products: `sum(${x} * ${y})`,
      }),
      ...(x &&
        ratio && {
          negatives: countOf(`y${at} < 0 OR x${at} < 0`),
          zeros: countOf(`y${at} = 0 AND x${at} = 0`),
        }),
    };
    return `json_strip_nulls(json_build_object(${Object.entries(aggregates)
      .map(([name, sum]) => `'${name}', ${sum}`)
      .join()}))`;
  });

  const rows = await query<Omit<VariantSums, 'sums'> & { sums: Partial<Sums>[] }>(
    db,
    sql`WITH units AS NOT MATERIALIZED (${units(plan)}),
        valued AS (
          SELECT ${join([sql`u.variant`, sql`u.segment`, sql`s.start_day`, ...columns])} FROM units u
          LEFT JOIN players p ON p.game_id = ${game.id} AND p.player_id = u.player_id
          LEFT JOIN player_summaries s ON s.game_id = ${game.id} AND s.player_id = u.player_id
          ${totals.aggregates.length > 0 ? sql`LEFT JOIN (${eventTotals(game, totals)}) t ON t.player_id = u.player_id` : empty}
          WHERE ${playerFilter ?? sql`true`}
        )
        SELECT variant, segment, count(*) AS players, count(*) - count(start_day) AS unstarted, json_build_array(${raw(sums.join())}) AS sums
        FROM valued ${caps.length > 0 ? sql`, (SELECT ${join(caps)} FROM valued WHERE variant = ANY(${experiment.variants.map(({ key }) => key)})) caps` : empty}
        GROUP BY variant, segment ORDER BY 3 DESC, 1, 2 LIMIT ${MAX_GROUPS}`,
  );
  return rows.map((row) => ({ ...row, sums: row.sums.map((some) => ({ ...NO_SUMS, ...some })) }));
}

/** Each player with their variant, first exposure, and segment then. In a test that was assigned elsewhere, their start stands for it. */
function units({ game, experiment, segmentation }: SumsPlan): Sql {
  const { variantProperty, metrics } = experiment;
  if (variantProperty === null) {
    return sql`
      SELECT player_id, CASE count(*) WHEN 1 THEN min(variant) END AS variant, min(exposed_at) AS exposed_at,
             ${segmentation === null ? sql`NULL::text` : sql`min(segments ->> ${segmentation}::text)`} AS segment
      FROM ${exposuresOf(experiment)} GROUP BY player_id`;
  }
  const hasWindows = metrics.some(({ windowDays }) => windowDays != null);
  return sql`
    SELECT player_id, ${variantIn(sql`properties`, experiment)} AS variant, ${hasWindows ? sql`started_at` : sql`timestamptz '-infinity'`} AS exposed_at, NULL::text AS segment
    FROM players s ${hasWindows ? sql`, ${startOf()}` : empty}
    WHERE game_id = ${game.id} AND properties ->> ${variantProperty}::text IS NOT NULL`;
}

function eventTotals(game: Game, { events, properties, aggregates }: EventTotals): Sql {
  const selection = {
    game,
    events: [...events],
    ranges: [{}],
    playerFilter: null,
    breakdown: null,
    segmented: null,
  };
  const rows = selectActivity(selection, (fields) => ({
    columns: [
      sql`e.player_id`,
      sql`e.name`,
      sql`e.occurred_at`,
      ...properties.map(
        (name, at) => sql`${ordinary(fieldNumber(fields, name, figureIn))} AS ${raw(`m${at}`)}`,
      ),
    ],
    where: sql`true`,
  }));
  return sql`SELECT player_id, ${join(aggregates)} FROM (${rows}) e JOIN units u USING (player_id) GROUP BY player_id`;
}
