import type { VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { fillPeriods } from '../dates.js';
import { playerFilter } from '../filters/builder.js';
import { labelOf } from '../format.js';
import { usePage } from '../page.js';
import { Card } from '../parts/card.js';
import { WithEvents, type CatalogueEvent } from '../parts/catalogue.js';
import { Bars, limitSeries } from '../parts/chart.js';
import { choice, Controls, periodChoice } from '../parts/controls.js';
import { dateRange } from '../parts/date-range.js';
import { Query, Warnings } from '../parts/query.js';
import { optionsFromNames, type Option } from '../parts/select.js';
import { Timeline } from '../parts/timeline.js';

const MAX_BARS = 12;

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
const TOO_MANY_GROUPS =
  'There are more groups than can be shown, so some are missing. Choose a longer period, fewer days or another grouping.';

/** The Events view: a count or an aggregate of events, grouped by name or by a property, over time and in total. */
export function Events(): VNode {
  return <WithEvents>{(events) => <EventReport events={events} />}</WithEvents>;
}

function EventReport({ events }: { events: CatalogueEvent[] }): VNode {
  const page = usePage();
  const { params } = page;
  const event = choice(params, 'event', 'Event', [
    ['', 'All events'],
    ...optionsFromNames(events.map(({ name }) => name)),
  ]);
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
  const measure = choice(params, 'measure', 'Measure', measures);
  const group = choice(params, 'group', 'Group by', [
    ['$event', 'Event'],
    ...optionsFromNames(properties.map(({ name }) => name)),
  ]);
  const [unit, during, where] = [
    periodChoice(params, 'Period', 'DAY'),
    dateRange(page, 'Dates'),
    playerFilter(page),
  ];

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
    game: page.game.slug,
    totals: { ...input, groupBy: [group.value], orderBy: { measure: 0 } },
    overTime: { ...input, groupBy: [`$${unit.value.toLowerCase()}`, group.value] },
  };

  return (
    <>
      <Controls of={[event, measure, group, unit, during, where]} />
      <Query query={STATS} variables={variables}>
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
          const [drawn, truncationNote] = limitSeries(bars);
          // A period without events has a count or sum of 0, but no mean or median. If the result was cut short, a
          // missing period's value is unknown.
          const missingValue =
            aggregate === 'MEAN' || aggregate === 'MEDIAN' || overTime.pageInfo.hasNextPage ? null : 0;
          const values = new Map(rows.map(({ day, series, value }) => [day + series, value]));
          const days = fillPeriods(
            rows.map(({ day }) => day),
            unit.value,
          );
          return (
            <>
              <Warnings
                of={[
                  ...totals.warnings,
                  ...(totals.pageInfo.hasNextPage || overTime.pageInfo.hasNextPage ? [TOO_MANY_GROUPS] : []),
                ]}
              />
              <Card
                title="Over time"
                isWide
                note={`The first and the last period may be partial.${truncationNote}`}
                rows={rows}
                columns={[
                  ['From', (row) => row.day],
                  [groupLabel, (row) => row.series],
                  [label, (row) => row.value],
                ]}
              >
                <Timeline
                  period={unit.value}
                  label={label}
                  points={drawn.flatMap(({ name }) =>
                    days.map((day) => ({ day, series: name, value: values.get(day + name) ?? missingValue })),
                  )}
                />
              </Card>
              <Card
                title="In all"
                isWide
                note={bars.length > MAX_BARS && `The largest ${MAX_BARS}. The table has all.`}
                rows={bars}
                columns={[
                  [groupLabel, (row) => row.name],
                  [label, (row) => row.value],
                ]}
              >
                <Bars
                  label={label}
                  bars={bars
                    .slice(0, MAX_BARS)
                    .flatMap(({ name, value }) => (value === null ? [] : { name, value }))}
                />
              </Card>
            </>
          );
        }}
      </Query>
    </>
  );
}
