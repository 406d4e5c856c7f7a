import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../../api.js';
import { addDays, today } from '../../dates.js';
import type { Clause } from '../../filters/filters.js';
import { counted, formatDay, formatNumber, money, percent, signedPercent } from '../../format.js';
import { usePage } from '../../page.js';
import { Card, Tiles } from '../../parts/card.js';
import { Query } from '../../parts/query.js';
import type { Column } from '../../parts/table.js';
import { viewUrl } from '../../url.js';

const TWO_DAYS = graphql(`
  query TwoDays($game: String!, $kpis: KpiInput!, $retention: RetentionInput!) {
    game(slug: $game) {
      revenueSettings {
        event
      }
      kpis(input: $kpis) {
        series {
          periods {
            from
            activePlayers
            newPlayers
            conversion
            revenue {
              currency
              amount
              payers
            }
          }
        }
      }
      retention(input: $retention) {
        series {
          cohorts {
            from
            curve {
              points {
                eligible
                rate
              }
            }
          }
        }
      }
    }
  }
`);

export const YESTERDAY = 'Yesterday and a week before';
const OFFSETS = [1, 7, 30];
const MAX_CURRENCIES = 3;

interface Metric {
  name: string;
  /** The value on the day, and on the same weekday a week before. Null if there was nobody to measure. */
  values: (number | null)[];
  format: (value: number) => string;
  /** What the day's value is a fraction of. */
  base?: string;
}

interface Props {
  /** The last day that activity has been seen after. */
  through: string;
  where: Clause | null;
}

/** Compares yesterday with the same weekday a week before. For a game whose data ended earlier, it takes its last whole day. */
export function Yesterday({ through, where }: Props): VNode {
  const { game } = usePage();
  const yesterday = addDays(today(game.timezone), -1);
  const day = addDays(through, 1) >= yesterday ? yesterday : through;
  const days = [day, addDays(day, -7)] as const;
  const variables = {
    game: game.slug,
    kpis: { during: { from: days[1], to: day }, where },
    retention: {
      started: { from: addDays(days[1], -OFFSETS.at(-1)!), to: day },
      through: day,
      offsets: OFFSETS,
      where,
    },
  };
  const caveat =
    day !== yesterday
      ? 'There was no activity yesterday, so this is the last whole day before the data ends.'
      : through < day
        ? 'No activity has arrived today, so yesterday may be incomplete.'
        : '';

  return (
    <Query query={TWO_DAYS} variables={variables}>
      {(data) => {
        const metrics = metricsOn(days, data.game);
        return (
          <Card
            title={YESTERDAY}
            isWide
            note={
              <>
                {formatDay(day)} against {formatDay(days[1])}, in {game.timezone}. D7 is of the players who
                started 7 days before. {caveat}{' '}
                {data.game.revenueSettings.length === 0 && (
                  <>
                    Revenue and conversion need a revenue event:{' '}
                    <a href={viewUrl(game.slug, 'settings')}>choose one</a>.
                  </>
                )}
              </>
            }
            rows={metrics}
            columns={[
              ['Metric', ({ name }) => name],
              ...days.map((each, at): Column<Metric> => [
                each,
                ({ values }) => values[at],
                undefined,
                (metric) => valueOf(metric, at),
              ]),
              ['Change', (metric) => changeOf(metric)?.text],
            ]}
          >
            <Tiles
              of={metrics.map((metric) => {
                const change = changeOf(metric);
                return [
                  metric.name,
                  valueOf(metric, 0),
                  <>
                    <b class={!change?.size ? undefined : change.size < 0 ? 'error' : 'success'}>
                      {change?.text ?? '–'}
                    </b>{' '}
                    <div>{metric.values[1] === null ? 'none before' : `from ${valueOf(metric, 1)}`}</div>
                    {metric.base && <div>{metric.base}</div>}
                  </>,
                ];
              })}
            />
          </Card>
        );
      }}
    </Query>
  );
}

function valueOf({ values, format }: Metric, at: number): string {
  return values[at] == null ? '–' : format(values[at]);
}

/** The change in a week: in percentage points for a rate, and otherwise relative. Null if there is nothing to compare. */
function changeOf({ values: [now, before], format }: Metric): { size: number; text: string } | null {
  if (now == null || before == null) return null;
  const size = now - before;
  if (format === percent) return { size, text: signedPercent(size).replace('%', ' pts') };
  return before > 0 ? { size, text: signedPercent(size / before) } : null;
}

function metricsOn(
  days: readonly string[],
  { kpis, retention, revenueSettings }: ResultOf<typeof TWO_DAYS>['game'],
): Metric[] {
  const periods = days.map((day) => kpis.series[0]?.periods.find(({ from }) => from === day));
  const revenue = periods.flatMap((period) => period?.revenue ?? []).sort((a, b) => b.payers - a.payers);
  const currencies = revenue.length > 0 ? [...new Set(revenue.map(({ currency }) => currency))] : [null];
  const moneyMetrics: Metric[] = [
    ...currencies.slice(0, MAX_CURRENCIES).map((currency) => ({
      name: currency ? `Revenue, ${currency}` : 'Revenue',
      values: periods.map((period) =>
        Number(period?.revenue.find((each) => each.currency === currency)?.amount ?? 0),
      ),
      format: money,
    })),
    {
      name: 'Conversion',
      values: periods.map((period) => period?.conversion ?? null),
      format: percent,
      base: `of ${counted(periods[0]?.activePlayers ?? 0, 'player')}`,
    },
  ];
  return [
    {
      name: 'Active players',
      values: periods.map((period) => period?.activePlayers ?? 0),
      format: formatNumber,
    },
    { name: 'New players', values: periods.map((period) => period?.newPlayers ?? 0), format: formatNumber },
    ...OFFSETS.map((offset, at): Metric => {
      const points = days.map(
        (day) =>
          retention.series[0]?.cohorts.find(({ from }) => from === addDays(day, -offset))?.curve.points[at],
      );
      return {
        name: `D${offset}`,
        values: points.map((point) => point?.rate ?? null),
        format: percent,
        base: `of ${counted(points[0]?.eligible ?? 0, 'player')}`,
      };
    }),
    ...(revenueSettings.length > 0 ? moneyMetrics : []),
  ];
}
