import { correlation } from '../../analytics/moments.js';
import { isProperty } from '../../entities/built-in-fields.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import { InputError } from '../../errors.js';
import { nearestNames } from '../../reports/nearest-names.js';
import { detectIdentifierOrTime } from '../../reports/subjects/columns.js';
import {
  numericProperties,
  countActivityByMode,
  samplePlayers,
  type ModeActivity,
} from '../../store/models/feature-samples.js';
import { anyPlayerHas } from '../../store/player-fields.js';
import type { PlayerSet } from '../../store/player-sets/resolved.js';
import { samplePropertyNames } from '../../store/players.js';
import type { Reads } from '../../store/reads/reads.js';
import { checkFeatures } from '../models/check-features.js';
import { chooseEventFeatures, MAX_CORRELATION, SAMPLED_PLAYERS } from '../models/default-features.js';
import { defineFeature } from '../models/feature-names.js';
import { namedFeatures, type SegmentSettings } from './settings.js';

const MAX_PROPERTIES = 20;
/** A mode or format gets a feature if it makes up at least this fraction of play. */
const MIN_PLAY_FRACTION = 0.05;
/** Segments are hard to read by more events than this, and players who get a missing value's median pile up at it. */
const EVENT_LIMITS = { maxEvents: 8, maxMissing: 0.2 };

/**
 * Returns the features to cluster players by: those that the settings name, or else defaults chosen from a sample of
 * the `population`. What is left out, and why, goes into `warnings`.
 */
export async function chooseFeatures(
  reads: Reads,
  settings: SegmentSettings,
  population: PlayerSet | null,
  warnings: string[],
): Promise<FeatureDefinition[]> {
  const { db, game } = reads;
  const named = namedFeatures(settings);
  if (named.length > 0) {
    for (const feature of named) await checkPropertyExists(reads, feature);
    await checkFeatures(reads, named, population);
    return named;
  }

  const firstDays = settings.firstDays ?? null;
  const playerIds = await samplePlayers(db, game, SAMPLED_PLAYERS, population);
  if (playerIds.length === 0 && population) throw new InputError('No player matches where.');
  // Player properties hold today's values, so they would defeat the purpose of looking only at the first days.
  const profile =
    firstDays === null
      ? usefulProperties(await numericProperties(db, game, playerIds), playerIds, warnings)
      : [];
  // Rates from a handful of battles are noise beside lifetime properties, so behaviour is only the fallback.
  const mix = profile.length >= 2 ? [] : await countActivityByMode(db, game, playerIds);
  const ofEvents =
    mix.length > 0 && mix.every(({ battles }) => battles === 0)
      ? await chooseEventFeatures(db, game, { playerIds, population, firstDays, ...EVENT_LIMITS })
      : [];
  const ofPlay = usefulBehaviour(mix).filter((name) => ofEvents.length === 0 || name !== '$activeDays');
  const define = (name: string): FeatureDefinition => defineFeature(name, firstDays);
  const features = [...profile.map(define), ...ofEvents, ...ofPlay.map(define)];
  if (features.length === 0) {
    throw new InputError(
      `The game has neither activity nor numeric properties that vary. ${warnings.join(' ')}`.trim(),
    );
  }
  if (features.length === 1)
    warnings.push(
      `${features[0]!.name} is the only feature, so the segments are ranges of it. Import players' numeric properties, or log more kinds of event.`,
    );
  return features;
}

async function checkPropertyExists({ db, game }: Reads, { kind, name }: FeatureDefinition): Promise<void> {
  if (kind !== 'PROPERTY' || !isProperty(name) || (await anyPlayerHas(db, game, name))) return;
  throw new InputError(
    `No player has the property ${JSON.stringify(name)}.${nearestNames(name, await samplePropertyNames(db, game))}`,
  );
}

/** Picks the numeric player properties to use by default. It drops the unusable and the redundant, with a warning. */
function usefulProperties(
  properties: { name: string; values: Record<string, number> }[],
  players: string[],
  warnings: string[],
): string[] {
  const leftOut: string[] = [];
  // Filling a gap with the median piles players up at one value, and such a pile becomes a segment.
  const minValues = Math.max(players.length / 2, 0.8 * Object.keys(properties[0]?.values ?? {}).length);
  const usable = properties.flatMap(({ name, values }) => {
    const reason = whyUnusable(name, Float64Array.from(Object.values(values)).sort(), minValues);
    if (reason) leftOut.push(`${name} (${reason})`);
    return reason
      ? []
      : [
          {
            name,
            column: Float64Array.from(players, (id) => (Object.hasOwn(values, id) ? values[id]! : NaN)),
          },
        ];
  });

  const kept: typeof usable = [];
  for (const property of usable) {
    // Four or fewer properties were probably chosen on purpose, so they are not checked for redundancy.
    const correlated =
      usable.length > 4 &&
      kept.find(({ column }) => Math.abs(correlation(column, property.column)) > MAX_CORRELATION);
    if (correlated) leftOut.push(`${property.name} (follows ${correlated.name})`);
    else if (kept.length === MAX_PROPERTIES)
      leftOut.push(`${property.name} (over ${MAX_PROPERTIES} features)`);
    else kept.push(property);
  }
  if (leftOut.length > 0) warnings.push(`Left out of the default features: ${leftOut.join(', ')}.`);
  return kept.map(({ name }) => name);
}

/** Says why a property is unusable, or returns undefined. The test for a constant ignores the outer 0.5% at each end. */
function whyUnusable(name: string, sorted: Float64Array, minValues: number): string | undefined {
  const label = detectIdentifierOrTime(name, [...sorted]);
  if (label) return label;
  const edge = Math.floor(sorted.length / 200);
  if (sorted[edge] === sorted[sorted.length - 1 - edge]) return 'constant';
  return sorted.length < minValues ? 'often missing' : undefined;
}

/** Picks the default behavioural features: active days, battles, win rate, and the split of play by format or mode. */
function usefulBehaviour(mix: ModeActivity[]): string[] {
  if (mix.length === 0) return [];
  const shareFeaturesOf = (field: 'mode' | 'format'): string[] => {
    const totals = new Map<string, number>();
    for (const row of mix)
      if (row[field] !== null) totals.set(row[field], (totals.get(row[field]) ?? 0) + row.actions);
    const all = [...totals.values()].reduce((sum, actions) => sum + actions, 0);
    const names = [...totals]
      .filter(([, actions]) => actions >= MIN_PLAY_FRACTION * all)
      .map(([value]) => `$${field}Share:${value}`);
    return totals.size > 1 ? names : [];
  };
  const formats = shareFeaturesOf('format');
  return [
    '$activeDays',
    ...(mix.some(({ battles }) => battles > 0) ? ['$battles'] : []),
    ...(mix.some(({ decided }) => decided > 0) ? ['$winRate'] : []),
    // Prefer formats to modes: they are fewer, and the same in every season.
    ...(formats.length > 1 ? formats : shareFeaturesOf('mode')),
  ];
}
