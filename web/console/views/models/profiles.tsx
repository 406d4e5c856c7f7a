import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../../api.js';
import { formatNumber, percent } from '../../format.js';
import { Card } from '../../parts/card.js';
import { HeatMap } from '../../parts/heat-map.js';
import type { Column } from '../../parts/table.js';

export const PROFILES = graphql(`
  fragment Profiles on Segmentation @_unmask {
    version
    segments {
      key
      name
      size
      centroid {
        feature
        label
        mean
        overallMean
        standardDifference
      }
    }
  }
`);

/** A heat map of each segment's mean for each feature, shaded by its standardised difference from all players' mean. */
export function Profiles({ segments, version }: ResultOf<typeof PROFILES>): VNode {
  const features = segments[0]!.centroid;
  const players = segments.reduce((sum, { size }) => sum + size, 0);
  return (
    <Card
      title="Profiles"
      isWide
      note={`Each segment's means in version ${version}. Blue is above the mean of all players, and orange below.`}
      rows={segments}
      columns={[
        ['Key', (row) => row.key],
        ['Segment', (row) => row.name],
        ['Players', (row) => row.size],
        ...features.map(({ label }, at): Column<(typeof segments)[number]> => [
          label,
          ({ centroid }) => centroid[at]!.mean,
        ]),
      ]}
    >
      <HeatMap
        label="Profiles of the segments"
        headers={['Feature', ...segments.map(({ name }) => name), 'All players']}
        rows={[
          {
            name: 'Players',
            cells: [
              ...segments.map(({ size }) => ({
                text: `${formatNumber(size)} (${percent(size / (players || 1))})`,
              })),
              { text: formatNumber(players) },
            ],
          },
          ...features.map(({ label, overallMean }, at) => ({
            name: label,
            cells: [
              ...segments
                .map(({ centroid }) => centroid[at]!)
                .map(({ mean, standardDifference }) => ({
                  text: mean === null ? '–' : formatNumber(mean),
                  level: standardDifference / 2.5,
                })),
              { text: formatNumber(overallMean) },
            ],
          })),
        ]}
      />
    </Card>
  );
}
