import type { VNode } from 'preact';
import { urlWith, navigate, urlParams } from '../url.js';
import { graphql } from '../api.js';
import { duration, percent, roundPercent } from '../format.js';
import { Query, Warnings } from '../parts/query.js';
import { seriesName } from '../parts/audience.js';
import { Card } from '../parts/card.js';
import { WithEvents, type EventChoices } from '../parts/catalogue.js';
import { Bars, limitSeries } from '../parts/chart.js';
import {
  choice,
  Controls,
  dateRange,
  optionsFromNames,
  Select,
  type Control,
  type Option,
} from '../parts/controls.js';
import type { Column } from '../parts/table.js';

const FUNNEL = graphql(`
  query Funnel($game: String!, $input: FunnelInput!) {
    game(slug: $game) {
      funnel(input: $input) {
        warnings
        series {
          name
          steps {
            event
            players
            rate
            stepRate
            medianSeconds
          }
        }
      }
    }
  }
`);

/** The Funnels view: how many players complete each of a sequence of events. */
export function Funnels({ game }: { game: string }): VNode {
  return <WithEvents game={game}>{(choices) => <FunnelReport {...choices} />}</WithEvents>;
}

/**
 * Builds a drop-down for each funnel step, and a blank one that adds a step. Unless the URL has two steps or more, they
 * are the first and the last of `events`.
 */
function stepsControl(events: string[]): Control<string[]> {
  const given = urlParams().getAll('step');
  const steps = given.length >= 2 ? given : [events[0]!, events.at(-1)!];
  const view = [...steps, ''].map((step, at) => {
    const blank: Option[] =
      step === '' ? [['', 'Add a step']] : steps.length > 2 ? [['', 'Remove this step']] : [];
    const pick = (event: string): void => {
      navigate(urlWith({ step: [...steps, ''].with(at, event) }));
    };
    return (
      <Select
        label={`Step ${at + 1}`}
        value={step}
        options={[...blank, ...optionsFromNames([...events, ...steps])]}
        onPick={pick}
      />
    );
  });
  return { value: steps, view: <>{view}</> };
}

function FunnelReport({ game, events, where, breakdown }: EventChoices): VNode {
  const steps = stepsControl(events.map(({ name }) => name));
  const within = choice(
    'within',
    'Within',
    [
      ['1', '1 hour'],
      ['24', '1 day'],
      ['168', '7 days'],
      ['720', '30 days'],
    ],
    '168',
  );
  const during = dateRange('Entered from');
  const input = {
    steps: steps.value.map((event) => ({ event })),
    withinHours: Number(within.value),
    during: during.value,
    where: where.value,
    breakdown: breakdown.value,
  };

  return (
    <>
      <Controls of={[steps]} />
      <Controls of={[within, where, breakdown, during]} />
      <Query query={FUNNEL} variables={{ game, input }}>
        {({ game: { funnel } }) => {
          const series = funnel.series
            .filter((each) => each.steps[0]!.players > 0)
            .map((each) => ({ ...each, name: seriesName(each, breakdown.value !== null) }));
          const rows = steps.value.flatMap((event, at) =>
            series.map(({ name, steps }) => ({ ...steps[at]!, step: `${at + 1}. ${event}`, series: name })),
          );
          const [drawn, truncationNote] = limitSeries(series.map(({ name }) => name));
          const columns: Column<(typeof rows)[number]>[] = [
            ['Step', (row) => row.step],
            ['Series', (row) => row.series],
            ['Players', (row) => row.players],
            ['Of the first step', (row) => row.rate, percent],
            ['Of the step before', (row) => row.stepRate, percent],
            ['Median time from the step before', (row) => row.medianSeconds, duration],
          ];
          return (
            <>
              <Warnings of={funnel.warnings} />
              <Card
                title="Funnel"
                isWide
                note={`Each player's furthest attempt at these steps, in this order.${truncationNote}`}
                rows={rows}
                columns={columns}
                empty="Nobody took the first step. Choose another, or widen the choices above."
              >
                <Bars
                  label="Share of those who took the first step"
                  format={roundPercent}
                  series={drawn}
                  bars={rows
                    .filter((row) => drawn.includes(row.series))
                    .map((row) => ({
                      name: row.series === drawn[0] ? row.step : '',
                      series: row.series,
                      value: row.rate ?? 0,
                    }))}
                />
              </Card>
              {rows.length > 0 && <Card title="Steps" isWide rows={rows} columns={columns} />}
            </>
          );
        }}
      </Query>
    </>
  );
}
