import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { playerFilter } from '../filters/builder.js';
import { formatNumber, labelOf, roundPercent } from '../format.js';
import { usePage } from '../page.js';
import { Card } from '../parts/card.js';
import { WithEvents } from '../parts/catalogue.js';
import { Bars } from '../parts/chart.js';
import { Controls, pickOne } from '../parts/controls.js';
import { dateRange } from '../parts/date-range.js';
import { Empty, Query, Warnings } from '../parts/query.js';
import { Table, type Column } from '../parts/table.js';
import { Timeline } from '../parts/timeline.js';
import { EventNamesButton } from './event-names.js';
import { inflationOf, MIN_DAYS, MIN_GROWTH, type Inflation } from './inflation.js';

const ECONOMY = graphql(`
  query Economy($game: String!, $input: EconomyInput!) {
    game(slug: $game) {
      economy(input: $input) {
        warnings
        series {
          currencies {
            currency
            sources
            sinks
            periods {
              from
              activePlayers
              net
              sourcesPerPlayer
              sinksPerPlayer
              balance {
                median
                p90
              }
            }
            reasons {
              reason
              sources
              sinks
            }
          }
        }
      }
    }
  }
`);

type Currency = ResultOf<typeof ECONOMY>['game']['economy']['series'][number]['currencies'][number] & {
  name: string;
  inflation: Inflation | null;
};

const MAX_REASONS = 12;
const ROLES = [
  ['source', 'A player gains currency'],
  ['sink', 'A player spends currency'],
  ['transaction', 'Or one event for both, whose amount has a sign'],
  ['amountProperty', 'The property with the amount'],
  ['currencyProperty', 'The property with the currency'],
  ['balanceProperty', 'The property with the balance'],
  ['reasonProperty', 'The property with the reason'],
] as const;

function settingIn(params: URLSearchParams): Input<'EconomySettingInput'> {
  const name = (role: string): string | undefined => (params.get(role) ? params.get(role)! : undefined);
  const events = (role: string): { event: string }[] | undefined =>
    name(role) ? [{ event: name(role)! }] : undefined;
  return {
    ...{ sources: events('source'), sinks: events('sink'), transactions: events('transaction') },
    ...{ amountProperty: name('amountProperty'), currencyProperty: name('currencyProperty') },
    ...{ balanceProperty: name('balanceProperty'), reasonProperty: name('reasonProperty') },
  };
}

/** The Economy view: which virtual currency is inflating, and where each comes from and goes. */
export function Economy(): VNode {
  return <WithEvents>{() => <EconomyReport />}</WithEvents>;
}

function EconomyReport(): VNode {
  const page = usePage();
  const [during, where] = [dateRange(page, 'Dates'), playerFilter(page)];
  const input = {
    ...settingIn(page.params),
    period: 'DAY' as const,
    during: during.value,
    where: where.value,
  };
  return (
    <>
      <Controls of={[during, where]}>
        <EventNamesButton roles={ROLES} toSetting={(names) => ({ economySetting: settingIn(names) })} />
      </Controls>
      <Query query={ECONOMY} variables={{ game: page.game.slug, input }}>
        {({ game: { economy } }) => {
          const currencies = (economy.series[0]?.currencies ?? []).map((each) => ({
            ...each,
            name: labelOf(each.currency),
            inflation: inflationOf(each.periods),
          }));
          return (
            <>
              <Warnings of={economy.warnings} />
              {currencies.length === 0 ? (
                <Empty>
                  No currency was gained or spent. Widen the choices above, or name the events that move it.
                </Empty>
              ) : (
                <>
                  <Currencies currencies={currencies} />
                  <OneCurrency currencies={currencies} />
                </>
              )}
            </>
          );
        }}
      </Query>
    </>
  );
}

function summarise(currencies: Currency[]): string {
  if (currencies.every(({ inflation }) => !inflation))
    return `It takes ${MIN_DAYS} days of data to tell whether a currency is inflating.`;
  const change = ([early, late]: [number, number]): string =>
    `from ${formatNumber(early)} to ${formatNumber(late)}`;
  const sentences = currencies.flatMap(({ name, inflation }) =>
    inflation?.isInflating
      ? `“${name}” is inflating: what a player keeps of it each day went ${change(inflation.net)}${inflation.balance ? `, and their balance ${change(inflation.balance)}` : ''}.`
      : [],
  );
  return sentences.join(' ') || 'No currency is inflating.';
}

function Currencies({ currencies }: { currencies: Currency[] }): VNode {
  const columns: Column<Currency>[] = [
    ['Currency', ({ name }) => name],
    ['Inflating', ({ inflation }) => inflation && (inflation.isInflating ? 'Yes' : 'No')],
    ['Gained', ({ sources }) => Number(sources)],
    ['Spent', ({ sinks }) => Number(sinks)],
    ['Kept a day, early', ({ inflation }) => inflation?.net[0]],
    ['Kept a day, late', ({ inflation }) => inflation?.net[1]],
    ['Balance, early', ({ inflation }) => inflation?.balance?.[0]],
    ['Balance, late', ({ inflation }) => inflation?.balance?.[1]],
  ];
  return (
    <Card
      title="Currencies"
      isWide
      note={`Early and late are the first and the last third of the days. A currency is inflating if what an active player keeps, and the median balance, both grew by ${roundPercent(MIN_GROWTH)} or more.`}
      rows={currencies}
      columns={columns}
    >
      <p class="headline">{summarise(currencies)}</p>
      <Table label="Currencies" rows={currencies} columns={columns} />
    </Card>
  );
}

/** The charts of one currency, which by default is one that is inflating. */
function OneCurrency({ currencies }: { currencies: Currency[] }): VNode {
  const ordered = currencies.toSorted(
    (a, b) => Number(b.inflation?.isInflating ?? 0) - Number(a.inflation?.isInflating ?? 0),
  );
  const shown = pickOne(usePage().params, 'currency', 'Currency', ordered, ({ name }) => name);
  const { name, periods, reasons } = shown.value;
  const balances = periods.flatMap(({ from, balance }) => (balance ? { day: from, ...balance } : []));
  const flows = reasons.flatMap(({ reason, sources, sinks }) => [
    { name: labelOf(reason), series: 'Gained', value: Number(sources) },
    { name: labelOf(reason), series: 'Spent', value: Number(sinks) },
  ]);
  return (
    <>
      <Controls of={[shown]} />
      <Card
        title="Gained and spent"
        note="For each active player, by day."
        rows={periods}
        columns={[
          ['Day', (day) => day.from],
          ['Gained', (day) => day.sourcesPerPlayer],
          ['Spent', (day) => day.sinksPerPlayer],
        ]}
      >
        <Timeline
          label={name}
          points={periods.flatMap(({ from: day, sourcesPerPlayer, sinksPerPlayer }) => [
            { day, series: 'Gained', value: sourcesPerPlayer },
            { day, series: 'Spent', value: sinksPerPlayer },
          ])}
        />
      </Card>
      <Card
        title="Balances"
        note="Players’ last balances of each day."
        rows={balances}
        empty="No event has a balance. Send one with each, or name its property above."
        columns={[
          ['Day', (row) => row.day],
          ['Median', (row) => row.median],
          ['90th percentile', (row) => row.p90],
        ]}
      >
        <Timeline
          label={name}
          points={balances.flatMap(({ day, median, p90 }) => [
            { day, series: 'Median', value: median },
            { day, series: '90th percentile', value: p90 },
          ])}
        />
      </Card>
      <Card
        title="Sources and sinks"
        isWide
        rows={reasons}
        columns={[
          ['Reason', (row) => labelOf(row.reason)],
          ['Gained', (row) => Number(row.sources)],
          ['Spent', (row) => Number(row.sinks)],
        ]}
      >
        <Bars
          label={name}
          series={['Gained', 'Spent']}
          bars={flows.filter(({ value }) => value !== 0).slice(0, MAX_REASONS)}
        />
      </Card>
    </>
  );
}
