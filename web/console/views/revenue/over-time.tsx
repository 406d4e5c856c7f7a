import type { VNode } from 'preact';
import { graphql, type Input } from '../../api.js';
import type { BreakdownControl } from '../../filters/breakdown.js';
import { formatNumber, money, moneyIn } from '../../format.js';
import { usePage } from '../../page.js';
import { Card, Tiles } from '../../parts/card.js';
import { limitSeries } from '../../parts/chart.js';
import { pickOne } from '../../parts/controls.js';
import { Query } from '../../parts/query.js';
import { Timeline } from '../../parts/timeline.js';
import { viewUrl } from '../../url.js';

const REVENUE = graphql(`
  query Revenue($game: String!, $input: RevenueInput!) {
    game(slug: $game) {
      revenue(input: $input) {
        warnings
        series {
          name
          total {
            payers
            revenue {
              currency
              amount
              purchases
              ads
              refunds
            }
          }
          periods {
            from
            revenue {
              currency
              amount
            }
          }
        }
      }
    }
  }
`);

export const OVER_TIME = 'Revenue over time';

/** Charts revenue by period, with its totals, in one currency at a time. */
export function RevenueOverTime({
  input,
  nameOf,
}: { input: Input<'RevenueInput'> } & Pick<BreakdownControl, 'nameOf'>): VNode {
  const { game, params } = usePage();
  return (
    <Query query={REVENUE} variables={{ game: game.slug, input }}>
      {({ game: { revenue } }) => {
        const totals = revenue.series.flatMap(({ total }) => total.revenue);
        const shown = pickOne(
          params,
          'currency',
          'Currency',
          totals.length > 0 ? totals.map(({ currency }) => currency) : [null],
          (code) => code ?? 'No currency',
        );
        const isShown = ({ currency }: { currency: string | null }): boolean => currency === shown.value;
        const total = (part: 'amount' | 'purchases' | 'ads' | 'refunds'): string =>
          moneyIn(shown.value)(totals.filter(isShown).reduce((sum, each) => sum + Number(each[part]), 0));
        const rowsOf = (series: typeof revenue.series): { series: string; day: string; amount: string }[] =>
          series.flatMap((each) =>
            each.periods.map(({ from, revenue }) => ({
              series: nameOf(each),
              day: from,
              amount: revenue.find(isShown)?.amount ?? '0',
            })),
          );
        const [drawn, truncationNote] = limitSeries(revenue.series);
        const label = shown.value ?? 'Amount';
        return (
          <Card
            title={OVER_TIME}
            isWide
            warnings={[...revenue.warnings, shown.warning ?? []].flat()}
            controls={shown.view}
            note={
              <>
                The first and the last period may be partial.{truncationNote}{' '}
                {shown.view && (
                  <>
                    To add the currencies up,{' '}
                    <a href={viewUrl(game.slug, 'settings')}>choose a reporting currency</a>.
                  </>
                )}
              </>
            }
            rows={totals.length > 0 ? rowsOf(revenue.series) : []}
            empty="Nobody paid on these dates. Widen the choices above."
            columns={[
              ['From', (row) => row.day],
              ['Series', (row) => row.series],
              [label, (row) => row.amount, money],
            ]}
          >
            <Tiles
              of={[
                ['Net revenue', total('amount')],
                ['Purchases', total('purchases')],
                ['Ads', total('ads')],
                ['Refunds', total('refunds')],
                [
                  shown.view ? 'Payers, in any currency' : 'Payers',
                  formatNumber(revenue.series.reduce((sum, each) => sum + each.total.payers, 0)),
                ],
              ]}
            />
            <Timeline
              label={label}
              period={input.period!}
              format={money}
              points={rowsOf(drawn).map((row) => ({ ...row, value: Number(row.amount) }))}
            />
          </Card>
        );
      }}
    </Query>
  );
}
