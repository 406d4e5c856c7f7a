import * as Plot from '@observablehq/plot';
import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql, type Input } from '../api.js';
import { playerFilter } from '../filters/builder.js';
import { compact, formatNumber } from '../format.js';
import { Query, Empty, Warnings } from '../parts/query.js';
import { Card } from '../parts/card.js';
import { Chart, MAIN_COLOUR } from '../parts/chart.js';
import { choice, Controls, itemChoice } from '../parts/controls.js';
import { dateRange } from '../parts/date-range.js';
import type { Option } from '../parts/select.js';
import { segmentationsOf, shows, useMay, usePage } from '../page.js';
import { viewUrl } from '../url.js';
import { NameSegmentsButton } from './models/name-segments.js';
import { Profiles, PROFILES } from './models/profiles.js';
import { TrainSegmentsButton } from './models/train-forms.js';
import { Training } from './models/training.js';
import { CURVE, OFFSETS, RetentionCurves } from './retention-curves.js';

const SEGMENTS = graphql(
  `
    query Segments($game: String!, $name: String!) {
      game(slug: $game) {
        segmentation(name: $name) {
          name
          warnings
          ...Profiles
          inertiaCurve {
            clusters
            inertia
            heldOutInertia
            silhouette
            isChosen
          }
        }
      }
    }
  `,
  [PROFILES],
);

const RETENTION = graphql(
  `
    query SegmentRetention($game: String!, $input: RetentionInput!) {
      game(slug: $game) {
        retention(input: $input) {
          warnings
          series {
            key
            name
            overall {
              ...Curve
            }
          }
        }
      }
    }
  `,
  [CURVE],
);

export const SEGMENT_RETENTION = 'Retention by segment';

const SCATTER = graphql(`
  query Scatter($game: String!, $name: String!, $x: String!, $y: String!) {
    game(slug: $game) {
      segmentation(name: $name) {
        scatter(x: $x, y: $y) {
          points {
            playerId
            segment
            x
            y
          }
          centroids {
            playerId
            segment
            x
            y
          }
        }
      }
    }
  }
`);

type Segmentation = NonNullable<ResultOf<typeof SEGMENTS>['game']['segmentation']>;

/** The Segments view: the player segments that a k-means model found, with their profiles and their retention. */
export function Segments(): VNode {
  const { game, params } = usePage();
  const isAnalyst = useMay('ANALYST');
  const segmentations = segmentationsOf(game);
  const name =
    segmentations.length > 0 &&
    itemChoice(
      params,
      'segmentation',
      'Segmentation',
      segmentations.map((each) => each.name),
    );
  const shown = segmentations.find((each) => name && each.name === name.value);
  return (
    <>
      <Controls of={name ? [name] : []}>
        <TrainSegmentsButton key="train" name={shown?.name} look={name ? undefined : 'primary'} />
        {shown && <NameSegmentsButton {...shown} />}
        {shown && (
          <a class="beside-controls" href={viewUrl(game.slug, 'models', { model: shown.name })}>
            Versions
          </a>
        )}
      </Controls>
      <Training />
      {name ? (
        <SegmentCards game={game.slug} name={name.value} />
      ) : (
        <Empty>
          There are no segments yet. They group players who play alike.{' '}
          {isAnalyst ? 'Choose Train segments to find some.' : 'Ask an analyst or an admin to train some.'}
        </Empty>
      )}
    </>
  );
}

function SegmentCards({ game, name }: { game: string; name: string }): VNode {
  const page = usePage();
  return (
    <Query query={SEGMENTS} variables={{ game, name }}>
      {({ game: { segmentation } }) =>
        segmentation ? (
          <>
            <Warnings of={segmentation.warnings} />
            <Profiles {...segmentation} />
            <Scatter game={game} {...segmentation} />
            <Inertia {...segmentation} />
            {shows(page, SEGMENT_RETENTION) && <SegmentRetention {...segmentation} />}
          </>
        ) : (
          <Empty>This game has no segmentation “{name}”. Choose another above.</Empty>
        )
      }
    </Query>
  );
}

/** Comes last, under controls of its own, because the other cards describe the model and no filter changes them. */
function SegmentRetention({ name, segments }: Segmentation): VNode {
  const page = usePage();
  const [started, where] = [dateRange(page, 'Started'), playerFilter(page, 'Players in the chart below')];
  const input: Input<'RetentionInput'> = {
    offsets: OFFSETS,
    breakdown: { by: 'SEGMENT', name },
    started: started.value,
    where: where.value,
  };
  return (
    <>
      <Controls of={[started, where]} />
      <Query query={RETENTION} variables={{ game: page.game.slug, input }}>
        {({ game: { retention } }) => (
          <RetentionCurves
            title={SEGMENT_RETENTION}
            isWide
            warnings={retention.warnings}
            // Every segment has its place, even if the filter empties it, so that it has one colour in every chart.
            series={segments.map(({ key, name }) => ({
              name,
              overall: retention.series.find((each) => each.key === key)?.overall ?? { size: 0, points: [] },
            }))}
          />
        )}
      </Query>
    </>
  );
}

/** The elbow chart: k-means inertia by the number of segments, with the chosen number circled. */
function Inertia({ inertiaCurve: rows }: Segmentation): VNode {
  const channels = { x: 'clusters', y: 'inertia' };
  const chosen = rows.filter(({ isChosen }) => isChosen);
  return (
    <Card
      title="Inertia"
      note="How far players are from their centroids. It always falls with more segments."
      rows={rows}
      empty="An imported model has no search to show."
      columns={[
        ['Segments', (row) => row.clusters],
        ['Inertia', (row) => row.inertia],
        ['Held out', (row) => row.heldOutInertia],
        ['Silhouette', (row) => row.silhouette],
      ]}
    >
      <Chart
        label="Inertia by the number of segments"
        plot={() => ({
          height: 380,
          x: { label: 'Segments', labelArrow: false, interval: 1, type: 'linear', tickFormat: formatNumber },
          y: {
            label: 'Inertia',
            labelArrow: false,
            zero: true,
            nice: true,
            grid: true,
            ticks: 5,
            tickFormat: compact,
          },
          marks: [
            Plot.line(rows, { ...channels, stroke: MAIN_COLOUR, strokeWidth: 2, marker: 'dot' }),
            Plot.dot(chosen, { ...channels, r: 8, stroke: 'currentColor' }),
            Plot.text(chosen, { ...channels, text: () => 'chosen', dy: -18, dx: 12 }),
          ],
        })}
      />
    </Card>
  );
}

/** A scatter plot of sampled players and the segments' centroids, on two features that the user picks. */
function Scatter({ game, name, segments }: Segmentation & { game: string }): VNode {
  const { params } = usePage();
  const features = segments[0]!.centroid.map(({ feature, label }): Option => [feature, label]);
  const [x, y] = [
    choice(params, 'x', 'Across', features),
    choice(params, 'y', 'Up', features, (features[1] ?? features[0]!)[0]),
  ];
  const [xLabel, yLabel] = [x, y].map(({ value }) => features.find(([feature]) => feature === value)![1]) as [
    string,
    string,
  ];
  const nameOf = ({ segment }: { segment: string }): string =>
    segments.find(({ key }) => key === segment)?.name ?? segment;
  return (
    <Query query={SCATTER} variables={{ game, name, x: x.value, y: y.value }}>
      {({ game: { segmentation } }) => {
        const { points = [], centroids = [] } = segmentation?.scatter ?? {};
        return (
          <Card
            title="Players and centroids"
            controls={[x.view, y.view]}
            note="A sample of the players. Diamonds are the centroids."
            rows={[...centroids, ...points]}
            columns={[
              ['Player', (row) => row.playerId ?? '(centroid)'],
              ['Segment', nameOf],
              [xLabel, (row) => row.x],
              [yLabel, (row) => row.y],
            ]}
          >
            <Chart
              label={`${yLabel} against ${xLabel}`}
              series={segments.map((segment) => segment.name)}
              plot={(width) => ({
                height: 380,
                inset: 8,
                x: { label: xLabel, labelArrow: false, grid: true, ticks: width / 110, tickFormat: compact },
                y: { label: yLabel, labelArrow: false, grid: true, ticks: 6, tickFormat: compact },
                marks: [
                  Plot.dot(points, { x: 'x', y: 'y', r: 2.5, fill: nameOf, fillOpacity: 0.5 }),
                  Plot.dot(centroids, {
                    x: 'x',
                    y: 'y',
                    r: 7,
                    symbol: 'diamond2',
                    fill: nameOf,
                    stroke: 'currentColor',
                    title: nameOf,
                    tip: true,
                  }),
                ],
              })}
            />
          </Card>
        );
      }}
    </Query>
  );
}
