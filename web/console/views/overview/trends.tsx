import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql, type Input } from '../../api.js';
import { ago, money, percent, roundPercent } from '../../format.js';
import { usePage } from '../../page.js';
import { Card } from '../../parts/card.js';
import { pickOne } from '../../parts/controls.js';
import { Query, Warnings } from '../../parts/query.js';
import { Timeline } from '../../parts/timeline.js';

const TRENDS = graphql(`
  query Trends($game: String!, $input: KpiInput!) {
    game(slug: $game) {
      revenueSettings {
        event
      }
      kpis(input: $input) {
        refreshedAt
        warnings
        series {
          periods {
            from
            isComplete
            activePlayers
            wau
            mau
            newPlayers
            stickiness
            conversion
            revenue {
              currency
              amount
              payers
            }
          }
        }
      }
    }
  }
`);

type Day = ResultOf<typeof TRENDS>['game']['kpis']['series'][number]['periods'][number];

export const TREND_CARDS = ['Active players', 'New players', 'Revenue', 'Conversion'];
const NOBODY = 'Nobody has played in these days. Choose others above.';

/** The charts of a game's players and revenue by day. */
export function Trends({ input }: { input: Input<'KpiInput'> }): VNode {
  return (
    <Query query={TRENDS} variables={{ game: usePage().game.slug, input }}>
      {({ game: { kpis, revenueSettings } }) => {
        const all = kpis.series[0]?.periods ?? [];
        // Leave out an unfinished day, which would look like a drop, unless there is no finished one.
        const days = all.some(({ isComplete }) => isComplete)
          ? all.filter(({ isComplete }) => isComplete)
          : all;
        return (
          <>
            <Warnings of={kpis.warnings} />
            <Card
              title="Active players"
              note="Weekly and monthly are the 7 and 30 days up to each day."
              rows={days}
              empty={NOBODY}
              columns={[
                ['Day', (day) => day.from],
                ['Daily', (day) => day.activePlayers],
                ['Weekly', (day) => day.wau],
                ['Monthly', (day) => day.mau],
                ['Stickiness', (day) => day.stickiness, percent],
              ]}
            >
              <Timeline
                label="Players"
                points={days.flatMap(({ from: day, activePlayers, wau, mau }) => [
                  { day, series: 'Daily', value: activePlayers },
                  { day, series: 'Weekly', value: wau },
                  { day, series: 'Monthly', value: mau },
                ])}
              />
            </Card>
            <Card
              title="New players"
              note={kpis.refreshedAt && `As of the last refresh, ${ago(kpis.refreshedAt)}.`}
              rows={days}
              empty={NOBODY}
              columns={[
                ['Day', (day) => day.from],
                ['New', (day) => day.newPlayers],
              ]}
            >
              <Timeline
                label="Players"
                points={days.map((day) => ({ day: day.from, series: 'New', value: day.newPlayers }))}
              />
            </Card>
            {revenueSettings.length > 0 && <Money days={days} />}
          </>
        );
      }}
    </Query>
  );
}

/** The charts of revenue, in one currency at a time, and of conversion. */
function Money({ days }: { days: Day[] }): VNode {
  const paid = days.flatMap(({ revenue }) => revenue).sort((a, b) => b.payers - a.payers);
  const currency = pickOne(
    usePage().params,
    'currency',
    'Currency',
    paid.length > 0 ? paid.map((each) => each.currency) : [null],
    (code) => code ?? 'No currency',
  );
  const rows = days.map(({ from, revenue }) => ({
    day: from,
    amount: '0',
    payers: 0,
    ...revenue.find((each) => each.currency === currency.value),
  }));
  const label = currency.value ?? 'Amount';
  return (
    <>
      <Card
        title="Revenue"
        note={
          currency.warning ??
          (currency.view
            ? 'One currency at a time. Choose a reporting currency in Settings to add them up.'
            : 'Purchases and ads, less refunds.')
        }
        controls={currency.view}
        rows={paid.length > 0 ? rows : []}
        empty="Nobody has paid in these days. Choose others above."
        columns={[
          ['Day', (row) => row.day],
          [label, (row) => row.amount, money],
          ['Payers', (row) => row.payers],
        ]}
      >
        <Timeline
          label={label}
          format={money}
          points={rows.map(({ day, amount }) => ({ day, series: label, value: Number(amount) }))}
        />
      </Card>
      <Card
        title="Conversion"
        note="The share of each day’s active players who paid."
        rows={days}
        empty={NOBODY}
        columns={[
          ['Day', (day) => day.from],
          ['Conversion', (day) => day.conversion, percent],
        ]}
      >
        <Timeline
          label="Paid"
          format={percent}
          tickFormat={roundPercent}
          points={days.map((day) => ({ day: day.from, series: 'Conversion', value: day.conversion }))}
        />
      </Card>
    </>
  );
}
