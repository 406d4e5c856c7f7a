import { centroidOf } from '../reports/models/segment-profile.js';
import type { Db } from '../store/database.js';
import { listSegments, type Segmentation } from '../store/models/segments.js';
import { formatCount, formatTable, print, printNote } from './output.js';

/** Prints a segmentation's segments with their centroids. */
export async function printSegmentation(db: Db, model: Segmentation): Promise<void> {
  const { name, version, isChampion, metrics, features } = model;
  const formatMean = (mean: number | null): string =>
    mean?.toLocaleString('en-US', { maximumSignificantDigits: 3 }) ?? '-';
  const rows = (await listSegments(db, model)).map((segment) => [
    ...[segment.key, segment.name, formatCount(segment.size)],
    ...centroidOf(model, segment.cluster).map(({ mean }) => formatMean(mean)),
  ]);
  const championStatus = isChampion ? 'the champion' : 'not the champion';
  print(
    `${name}, version ${version}, ${championStatus}: ${rows.length} segments, silhouette ${metrics.silhouette.toFixed(2)}\n`,
  );
  print(formatTable([['Key', 'Name', 'Players', ...features.map((feature) => feature.name)], ...rows], 2));
  for (const warning of model.warnings) printNote(`warning: ${warning}`);
}
