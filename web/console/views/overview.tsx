import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../api.js';
import { ago, duration, formatNumber, money, percent, humanise } from '../format.js';
import { Query, Warnings } from '../parts/query.js';
import { Card, Tiles } from '../parts/card.js';
import { Timeline } from '../parts/chart.js';
import { Controls, dateRange } from '../parts/controls.js';

const OVERVIEW = graphql(`
  query Overview($game: String!, $during: DateRange) {
    game(slug: $game) {
      timezone
      revenueSetting {
        event
      }
      kpis(input: { during: $during }) {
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
            revenue {
              currency
              amount
              payers
            }
          }
        }
      }
      columnarCopy {
        state
        reason
        bytes
        lagSeconds
      }
      jobs(status: FAILED, first: 10) {
        nodes {
          name
          error
          finishedAt
        }
      }
      rejections(first: 10) {
        totalCount
        nodes {
          source
          line
          reason
          content
        }
      }
    }
  }
`);

type Game = ResultOf<typeof OVERVIEW>['game'];

/** The Overview view: a game's active players and revenue, its failed jobs and rejected rows, and its columnar copy. */
export function Overview({ game }: { game: string }): VNode {
  const during = dateRange('From');
  return (
    <>
      <Controls of={[during]} />
      <Query query={OVERVIEW} variables={{ game, during: during.value }}>
        {(data) => (
          <>
            <KpiCards {...data.game} />
            <FailureCards {...data.game} />
            <ColumnarCopy {...data.game} />
          </>
        )}
      </Query>
    </>
  );
}

/** The headline tiles, and the charts of active players and revenue by day. */
function KpiCards({ kpis, revenueSetting, timezone }: Game): VNode {
  const all = kpis.series[0]?.periods ?? [];
  // Leave out an unfinished day, which would look like a drop, unless there is no finished one.
  const days = all.some(({ isComplete }) => isComplete) ? all.filter(({ isComplete }) => isComplete) : all;
  const last = days.at(-1);
  const currencies = [...new Set(days.flatMap(({ revenue }) => revenue.map(({ currency }) => currency)))];
  const revenue = currencies.flatMap((currency) =>
    days.map(({ from, revenue }) => ({
      day: from,
      series: currency ?? 'No currency',
      amount: '0',
      payers: 0,
      ...revenue.find((each) => each.currency === currency),
    })),
  );
  const totalOf = (name: string): number =>
    revenue.reduce((sum, { series, amount }) => sum + (series === name ? Number(amount) : 0), 0);

  return (
    <>
      <Warnings of={kpis.warnings} />
      {last && (
        <Tiles
          of={[
            ['Daily active players', formatNumber(last.activePlayers), `on ${last.from}`],
            [
              'Monthly active players',
              formatNumber(last.mau),
              `${percent(last.stickiness ?? 0)} of them on that day`,
            ],
            ...[...new Set(revenue.map(({ series }) => series))]
              .slice(0, 3)
              .map((name): [string, string, string] => [
                `Revenue, ${name}`,
                money(totalOf(name)),
                `in ${formatNumber(days.length)} days`,
              ]),
            [
              'Last refresh',
              kpis.refreshedAt ? ago(kpis.refreshedAt) : 'Never',
              `data up to ${all.at(-1)!.from}, ${timezone}`,
            ],
          ]}
        />
      )}
      <Card
        title="Active players"
        isWide={!revenueSetting}
        note="Weekly and monthly are the 7 and 30 days up to each day."
        rows={days}
        empty="Nobody has played in these days. Choose others, or import or track some events."
        columns={[
          ['Day', (day) => day.from],
          ['Daily', (day) => day.activePlayers],
          ['Weekly', (day) => day.wau],
          ['Monthly', (day) => day.mau],
          ['New', (day) => day.newPlayers],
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
      {revenueSetting && (
        <Card
          title="Revenue"
          note="Each currency is shown separately, with no conversion."
          rows={revenue}
          empty="Nobody has paid in these days."
          columns={[
            ['Day', (row) => row.day],
            ['Currency', (row) => row.series],
            ['Amount', (row) => row.amount, money],
            ['Payers', (row) => row.payers],
          ]}
        >
          <Timeline
            label={currencies.length === 1 ? (currencies[0] ?? 'Amount') : 'Amount'}
            format={money}
            points={revenue.map((row) => ({ ...row, value: Number(row.amount) }))}
          />
        </Card>
      )}
    </>
  );
}

/** The cards that list a game's latest failed jobs and rejected rows. */
function FailureCards({ jobs, rejections }: Game): VNode {
  return (
    <>
      <Card
        title="Failed jobs"
        note="The latest first."
        rows={jobs.nodes}
        empty="No job has failed."
        columns={[
          ['Job', (job) => job.name],
          ['Ended', (job) => job.finishedAt?.slice(0, 16).replace('T', ' ').concat(' UTC')],
          ['Error', (job) => job.error],
        ]}
      />
      <Card
        title="Rejected rows"
        note={`The latest ${rejections.nodes.length} of ${formatNumber(rejections.totalCount)}. Fix them, and send them again.`}
        rows={rejections.nodes}
        empty="No row has been rejected."
        columns={[
          ['Source', ({ source, line }) => (line === null ? source : `${source}:${line}`)],
          ['Reason', (row) => row.reason],
          ['Content', (row) => row.content],
        ]}
      />
    </>
  );
}

/** Shows the state of the columnar copy: the server's DuckDB file of the game's data, which speeds up queries. */
function ColumnarCopy({ columnarCopy }: Game): VNode {
  const { state, reason } = columnarCopy;
  const note =
    state === 'READY'
      ? "This server's DuckDB copy of the game's data, which speeds up queries."
      : `Queries run on Postgres instead, with the same results but more slowly. ${reason ?? ''}`;
  return (
    <Card
      title="Columnar copy"
      note={note}
      rows={[columnarCopy]}
      columns={[
        ['State', (copy) => humanise(copy.state)],
        ['Size on disk', (copy) => copy.bytes, (bytes) => `${formatNumber(bytes / 1e6)} MB`],
        ['Lag', (copy) => copy.lagSeconds, (seconds) => (seconds < 0.5 ? 'None' : duration(seconds))],
      ]}
    />
  );
}
