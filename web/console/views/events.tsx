import type { VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { labelOf } from '../format.js';
import { Answer, Warnings } from '../parts/answer.js';
import { Card } from '../parts/card.js';
import { WithEvents, type EventChoices } from '../parts/catalogue.js';
import { Bars, drawable, Timeline } from '../parts/chart.js';
import { choice, Controls, dateRange, named, period, type Option } from '../parts/controls.js';

const MOST_BARS = 12;

const STATS = graphql(`
  query EventStats($game: String!, $totals: EventStatsInput!, $overTime: EventStatsInput!) {
    game(slug: $game) {
      totals: eventStats(input: $totals, first: 1000) {
        warnings
        pageInfo {
          hasNextPage
        }
        groups {
          key
          values
        }
      }
      overTime: eventStats(input: $overTime, first: 10000) {
        pageInfo {
          hasNextPage
        }
        groups {
          key
          values
        }
      }
    }
  }
`);

const AGGREGATES = [
  ['SUM', 'Sum'],
  ['MEAN', 'Mean'],
  ['MEDIAN', 'Median'],
] as const;
const TOO_MANY =
  'There are more groups than can be shown, so some are missing. Choose a longer period, fewer days or another grouping.';

/** The Events view: a count or an aggregate of events, grouped by name or by a property, over time and in total. */
export function Events({ game }: { game: string }): VNode {
  return <WithEvents game={game}>{(choices) => <Question {...choices} />}</WithEvents>;
}

function Question({ game, events, where }: EventChoices): VNode {
  const event = choice('event', 'Event', [['', 'All events'], ...named(events.map(({ name }) => name))]);
  const properties = events.find(({ name }) => name === event.value)?.properties ?? [];
  const measures: Option[] = [
    ['COUNT', 'Events'],
    ['PLAYERS', 'Players'],
    ...properties
      .filter(({ types }) => types.includes('NUMBER'))
      .flatMap(({ name }) =>
        AGGREGATES.map(([aggregate, label]): Option => [`${aggregate}:${name}`, `${label} of ${name}`]),
      ),
  ];
  const measure = choice('measure', 'Measure', measures);
  const group = choice('group', 'Group by', [
    ['$event', 'Event'],
    ...named(properties.map(({ name }) => name)),
  ]);
  const [unit, during] = [period('Period', 'DAY'), dateRange('From')];

  const [aggregate, field] = measure.value.split(/:(.*)/s) as [Input<'Aggregate'>, string?];
  const label = measures.find(([value]) => value === measure.value)![1];
  const groupLabel = group.value === '$event' ? 'Event' : group.value;
  const input = {
    events: event.value ? [event.value] : null,
    measures: [{ aggregate, field }],
    during: during.value,
    where: where.value,
  };
  const variables = {
    game,
    totals: { ...input, groupBy: [group.value], orderBy: { measure: 0 } },
    overTime: { ...input, groupBy: [`$${unit.value.toLowerCase()}`, group.value] },
  };

  return (
    <>
      <Controls of={[event, measure, group, unit, where, during]} />
      <Answer query={STATS} variables={variables}>
        {({ game: { totals, overTime } }) => {
          const bars = totals.groups.map(({ key, values }) => ({
            name: labelOf(key[0]),
            value: values[0] ?? null,
          }));
          const rows = overTime.groups.map(({ key, values }) => ({
            day: labelOf(key[0]),
            series: labelOf(key[1]),
            value: values[0] ?? null,
          }));
          const [drawn, rest] = drawable(bars);
          // A period without events has a count or sum of 0, but no mean or median. If the result was cut short, a
          // missing period's value is unknown.
          const nothing =
            aggregate === 'MEAN' || aggregate === 'MEDIAN' || overTime.pageInfo.hasNextPage ? null : 0;
          const values = new Map(rows.map(({ day, series, value }) => [day + series, value]));
          const days = periodsOf(
            rows.map(({ day }) => day),
            unit.value,
          );
          return (
            <>
              <Warnings
                of={[
                  ...totals.warnings,
                  ...(totals.pageInfo.hasNextPage || overTime.pageInfo.hasNextPage ? [TOO_MANY] : []),
                ]}
              />
              <Card
                title="Over time"
                isWide
                note={`The first and the last period may be partial.${rest}`}
                rows={rows}
                columns={[
                  ['From', (row) => row.day],
                  [groupLabel, (row) => row.series],
                  [label, (row) => row.value],
                ]}
              >
                <Timeline
                  label={label}
                  points={drawn.flatMap(({ name }) =>
                    days.map((day) => ({ day, series: name, value: values.get(day + name) ?? nothing })),
                  )}
                />
              </Card>
              <Card
                title="In all"
                isWide
                note={bars.length > MOST_BARS && `The largest ${MOST_BARS}. The table has all.`}
                rows={bars}
                columns={[
                  [groupLabel, (row) => row.name],
                  [label, (row) => row.value],
                ]}
              >
                <Bars
                  label={label}
                  bars={bars
                    .slice(0, MOST_BARS)
                    .flatMap(({ name, value }) => (value === null ? [] : { name, value }))}
                />
              </Card>
            </>
          );
        }}
      </Answer>
    </>
  );
}

/** Lists the first day of every period from the earliest of `starts` to the latest, including any gaps. */
function periodsOf(starts: string[], unit: Input<'Period'>): string[] {
  const sorted = starts.toSorted();
  const periods: string[] = [];
  for (const day = new Date(sorted[0] ?? NaN); day <= new Date(sorted.at(-1) ?? NaN);) {
    periods.push(day.toISOString().slice(0, 10));
    if (unit === 'MONTH') day.setUTCMonth(day.getUTCMonth() + 1);
    else day.setUTCDate(day.getUTCDate() + (unit === 'WEEK' ? 7 : 1));
  }
  return periods;
}
