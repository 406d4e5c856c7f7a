import type { VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { counted, percent, roundPercent } from '../format.js';
import { usePage } from '../page.js';
import { Card } from '../parts/card.js';
import { Bars, MAIN_COLOUR } from '../parts/chart.js';
import { choice } from '../parts/controls.js';
import { Query } from '../parts/query.js';

const QUERY = graphql(`
  query Drivers($game: String!, $input: RetentionDriversInput!) {
    game(slug: $game) {
      retentionDrivers(input: $input) {
        players
        warnings
        drivers {
          event
          atLeast
          correlation
          players
          retained
          otherPlayers
          otherRetained
        }
      }
    }
  }
`);

export const DRIVERS = 'What goes with staying';
const MAX_CHARTED = 6;
const SERIES = ['Did it', 'The rest'];

/** Compares the retention of the players who did each event early on with that of the rest. */
export function Drivers(audience: Pick<Input<'RetentionDriversInput'>, 'started' | 'where'>): VNode {
  const { game, params } = usePage();
  const toDay = choice(params, 'early', 'Done', [
    ['0', 'On their first day'],
    ['2', 'In their first 3 days'],
    ['6', 'In their first 7 days'],
  ]);
  const offset = choice(
    params,
    'stay',
    'Still playing on',
    [7, 14, 30].map((day) => [String(day), `Day ${day}`]),
  );
  const input = { ...audience, toDay: Number(toDay.value), offset: Number(offset.value) };
  return (
    <Query query={QUERY} variables={{ game: game.slug, input }}>
      {({ game: { retentionDrivers: report } }) => {
        const rows = report.drivers
          .filter(({ correlation }) => correlation !== null)
          .map((driver) => ({
            ...driver,
            name: driver.atLeast > 1 ? `${driver.event}, ${driver.atLeast} times or more` : driver.event,
            rates: [driver.retained / driver.players, driver.otherRetained / driver.otherPlayers],
          }));
        return (
          <Card
            title={DRIVERS}
            isWide
            warnings={[...report.warnings, toDay.warning ?? [], offset.warning ?? []].flat()}
            controls={[toDay.view, offset.view]}
            note={`Among ${counted(report.players, 'player')} who started on the chosen dates and are old enough. The strongest link comes first.`}
            rows={rows}
            empty="There is nothing to compare yet. Choose an earlier day, or widen the choices above."
            columns={[
              ['Behaviour', (row) => row.name],
              ['Did it', (row) => row.players],
              [`Their D${input.offset}`, (row) => row.rates[0], percent],
              ['The rest', (row) => row.otherPlayers],
              [`The rest’s D${input.offset}`, (row) => row.rates[1], percent],
              ['Correlation', (row) => row.correlation, (value) => value.toFixed(2)],
            ]}
          >
            <Bars
              label={`D${input.offset} retention`}
              format={roundPercent}
              series={SERIES}
              colours={[MAIN_COLOUR, 'var(--field-line)']}
              bars={rows
                .slice(0, MAX_CHARTED)
                .flatMap(({ name, rates }) =>
                  rates.map((value, at) => ({ name: at === 0 ? name : '', series: SERIES[at], value })),
                )}
            />
          </Card>
        );
      }}
    </Query>
  );
}
