import type { VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { playerFilter } from '../filters/builder.js';
import { counted, percent, roundPercent } from '../format.js';
import { shows, usePage } from '../page.js';
import { Card } from '../parts/card.js';
import { WithEvents } from '../parts/catalogue.js';
import { Bars } from '../parts/chart.js';
import { choice, Controls, inactiveChoice, itemChoice, type Control } from '../parts/controls.js';
import { dateRange } from '../parts/date-range.js';
import { Query } from '../parts/query.js';
import { optionsFromNames, Select } from '../parts/select.js';
import { setParams } from '../url.js';
import { Drivers, DRIVERS } from './drivers.js';

const PATHS = graphql(`
  query Paths($game: String!, $input: PathsInput!) {
    game(slug: $game) {
      paths(input: $input) {
        players
        warnings
        paths(first: 200) {
          events
          players
        }
      }
    }
  }
`);

const TITLE = 'Commonest paths';
const MAX_BARS = 10;

/** The Paths view: what players did before they left or around an event, and what goes with their staying. */
export function Paths(): VNode {
  return <WithEvents>{(events) => <PathReports events={events.map(({ name }) => name)} />}</WithEvents>;
}

function PathReports({ events }: { events: string[] }): VNode {
  const page = usePage();
  const { params } = page;
  const anchor = choice(params, 'anchor', 'What players did', [
    ['BEFORE_LEAVING', 'Before they left'],
    ['BEFORE', 'Before an event'],
    ['AFTER', 'After an event'],
  ]);
  const event = itemChoice(params, 'event', 'Event', events);
  const inactive = inactiveChoice(params);
  const length = choice(params, 'length', 'Steps', optionsFromNames(['1', '2', '3', '4', '5']), '3');
  const hidden = hiddenEvents(params, events);
  const [during, where] = [dateRange(page, 'Dates'), playerFilter(page)];
  const isLeaving = anchor.value === 'BEFORE_LEAVING';
  const input = {
    anchor: anchor.value,
    event: isLeaving ? null : event.value,
    inactiveDays: Number(inactive.value),
    length: Number(length.value),
    exceptEvents: hidden.value,
    during: during.value,
    where: where.value,
  };
  return (
    <>
      <Controls of={[anchor, isLeaving ? inactive : event, length, hidden, during, where]} />
      {shows(page, TITLE) && <CommonestPaths input={input} />}
      {shows(page, DRIVERS) && <Drivers started={during.value} where={where.value} />}
    </>
  );
}

/** Builds the control of the events that paths skip. Each is a `skip` parameter of the URL. */
function hiddenEvents(params: URLSearchParams, events: string[]): Control<string[]> {
  const value = params.getAll('skip');
  const toggle = (event: string): void => {
    setParams({ skip: value.includes(event) ? value.filter((each) => each !== event) : [...value, event] });
  };
  const options = [
    ['', value.length === 0 ? 'No event' : value.join(', ')] as const,
    ...value.map((name) => [name, name, 'Stop skipping'] as const),
    ...events.filter((name) => !value.includes(name)).map((name) => [name, name, 'Skip'] as const),
  ];
  return { value, view: <Select label="Skipping" value="" options={options} onPick={toggle} /> };
}

function CommonestPaths({ input }: { input: Input<'PathsInput'> }): VNode {
  const describe = (events: string[]): string => {
    const isShort = events.length < input.length!;
    const steps =
      input.anchor === 'AFTER'
        ? [input.event, ...events, ...(isShort ? ['(nothing more)'] : [])]
        : [...(isShort ? ['(start)'] : []), ...events, input.event ?? '(left)'];
    return steps.join(' → ');
  };
  return (
    <Query query={PATHS} variables={{ game: usePage().game.slug, input }}>
      {({ game: { paths } }) => {
        const rows = paths.paths.map(({ events, players }) => ({
          name: describe(events),
          players,
          value: players / paths.players,
        }));
        return (
          <Card
            title={TITLE}
            isWide
            warnings={paths.warnings}
            note={`Of ${counted(paths.players, 'player')}${input.event ? '' : ' who have left'}. An event that repeats is one step.${rows.length > MAX_BARS ? ' The table has more.' : ''}`}
            rows={rows}
            empty={
              input.event
                ? 'Nobody did this event. Choose another, or widen the choices above.'
                : 'Nobody has been away that long. Choose fewer days above.'
            }
            columns={[
              ['Path', (row) => row.name],
              ['Players', (row) => row.players],
              ['Share', (row) => row.value, percent],
            ]}
          >
            <Bars label="Share of players" format={roundPercent} bars={rows.slice(0, MAX_BARS)} />
          </Card>
        );
      }}
    </Query>
  );
}
