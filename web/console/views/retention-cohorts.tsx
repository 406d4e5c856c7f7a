import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../api.js';
import { formatNumber, percent } from '../format.js';
import { usePage } from '../page.js';
import { Notes, notesBetween } from '../parts/annotations.js';
import { Card } from '../parts/card.js';
import { pickOne } from '../parts/controls.js';
import { HeatMap, type HeatCell } from '../parts/heat-map.js';
import type { Column } from '../parts/table.js';
import { CURVE } from './retention-curves.js';

export const SERIES = graphql(
  `
    fragment Series on RetentionSeries @_unmask {
      name
      overall {
        ...Curve
        ratios {
          label
          value
        }
      }
      cohorts {
        from
        to
        curve {
          size
          points {
            eligible
            retained
            rate
          }
          ratios {
            value
          }
        }
      }
    }
  `,
  [CURVE],
);

/** A series of a retention report, once it has been given its label. */
export type Series = Omit<ResultOf<typeof SERIES>, 'name'> & { name: string };
export type Cohort = Omit<Series['cohorts'][number], 'to'> & { to?: string };

/** A heat map of one series' retention by cohort and day, shaded relative to the highest final rate after day 0. */
export function CohortHeatMap({ series, through }: { series: Series[]; through: string }): VNode {
  const { game, params } = usePage();
  const shown = pickOne(params, 'series', 'Series', series, ({ name }) => name);
  const { overall, cohorts } = shown.value;
  const rows: Cohort[] = [{ from: 'All', curve: overall }, ...cohorts];
  const notes = notesBetween(game, cohorts[0]?.from ?? '', cohorts.at(-1)?.to ?? '');
  const highest = Math.max(
    0.01,
    ...cohorts.flatMap(({ curve }) =>
      curve.points.slice(1).map(({ rate, eligible }) => (eligible < curve.size ? 0 : (rate ?? 0))),
    ),
  );
  const cellsOf = ({ curve, to }: Cohort): HeatCell[] =>
    curve.points.map(({ rate, retained, eligible }) => {
      if (rate === null) return { text: '', level: null, title: 'Too recent to measure' };
      const title = `${formatNumber(retained)} of ${formatNumber(eligible)}`;
      // The row of all players is pooled over those who are old enough, so it is never final, and is not marked.
      const isPartial = to !== undefined && eligible < curve.size;
      return isPartial
        ? {
            text: `${percent(rate)}*`,
            level: null,
            title: `${title} so far. The rest of the cohort is too young.`,
          }
        : { text: percent(rate), level: rate / highest, title };
    });

  return (
    <Card
      title="Cohorts"
      isWide
      controls={shown.view}
      note={`${shown.warning ?? ''} Hatched cells are not final: a starred rate counts only the part of its cohort that is old enough. Days are counted through ${through}.`}
      rows={rows}
      columns={[
        ['Cohort', (row) => row.from],
        ['Players', ({ curve }) => curve.size],
        ...overall.points.map(({ label }, at): Column<Cohort> => [
          label,
          ({ curve }) => curve.points[at]!.rate,
          percent,
          (row) => cellsOf(row)[at]!.text || '–',
        ]),
      ]}
    >
      <HeatMap
        label="Retention by cohort"
        headers={['Cohort', 'Players', ...overall.points.map(({ label }) => label)]}
        rows={rows.map((row) => ({
          name: row.from,
          flags: [
            ...new Set(
              notes.filter(({ day }) => day >= row.from && day <= (row.to ?? '')).map(({ number }) => number),
            ),
          ],
          cells: [{ text: formatNumber(row.curve.size) }, ...cellsOf(row)],
        }))}
      />
      <Notes of={notes} />
    </Card>
  );
}
