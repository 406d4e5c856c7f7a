import { eventValueOf } from '../../entities/built-in-fields.js';
import type { Behaviour, PlayerFilter } from '../../entities/condition.js';
import type { FeatureDefinition } from '../../entities/feature.js';
import { InputError } from '../../errors.js';
import { EventNameChecker } from '../../reports/events/event-name-checker.js';
import { warnOfUnknownProperties } from '../../reports/filter-warnings.js';
import { nearestNames } from '../../reports/nearest-names.js';
import { requireRawRows } from '../../store/expiry/require-raw-rows.js';
import { earliestDayOf, needsRawRows } from '../../store/models/event-features.js';
import { featureColumns } from '../../store/models/feature-query.js';
import { resolveFeatures } from '../../store/models/resolve-features.js';
import { resolveBehaviour } from '../../store/player-sets/behaviour.js';
import { earliestStartOf, testsOf } from '../../store/player-sets/player-set.js';
import type { PlayerSet } from '../../store/player-sets/resolved.js';
import { resolvePlayerFilter } from '../../store/player-sets/resolve.js';
import type { Reads } from '../../store/reads/reads.js';
import { readActivityKinds } from '../../store/summaries/read-state.js';

/** Resolves the filter of the players to train on. An unknown event or property is an error, since a typo changes who they are. */
export async function resolvePopulation(
  reads: Reads,
  where: PlayerFilter | null | undefined,
): Promise<PlayerSet | null> {
  const population = await resolvePlayerFilter(reads, where);
  const tests = testsOf(population);
  const fields = tests.flatMap((test) =>
    'conditions' in test ? test.conditions.map(({ field }) => field) : [],
  );
  const unknown: string[] = [];
  await warnOfUnknownProperties(reads.db, reads.game, fields, unknown);
  throwFirst(unknown);
  const behaviours = tests.flatMap((test): Behaviour[] => {
    if (!('funnel' in test)) return 'did' in test ? [test.did] : [];
    const { steps, exclusions, holding } = test.funnel;
    return [
      ...steps,
      ...(exclusions ?? []),
      { conditions: holding?.map((field) => ({ field, op: 'IS_SET' })) },
    ];
  });
  throwFirst(await describeUnknownNames(reads, [...behaviours, ...fields.flatMap(behaviourOfField)]));
  return population;
}

/** Throws if a feature is invalid, names an event, property or mode that the game lacks, or needs expired rows. */
export async function checkFeatures(
  reads: Reads,
  features: readonly FeatureDefinition[],
  population: PlayerSet | null,
): Promise<void> {
  const { db, game } = reads;
  await validateFeatures(reads, features);
  for (const feature of (await resolveFeatures(db, game, features)).definitions.filter(needsRawRows))
    await requireRawRows(
      db,
      game.id,
      earliestDayOf(feature, earliestStartOf(population)),
      `${JSON.stringify(feature.name)} needs them. Use a plain count, or set where.started.from to that day or a later one.`,
    );
  throwFirst(await describeUnknownEvents(reads, features));
  for (const { argument } of features.filter(({ kind }) => kind === 'MODE_SHARE')) {
    const modes = (await readActivityKinds(db, game.id)).map(({ mode }) => mode);
    if (!modes.includes(argument!))
      throw new InputError(
        `The game has no mode ${JSON.stringify(argument)}.${nearestNames(argument!, modes)}`,
      );
  }
}

/** Throws if a feature could not be computed whatever the data, which would make every refresh fail. */
export async function validateFeatures(
  { db, game }: Reads,
  features: readonly FeatureDefinition[],
): Promise<void> {
  // Players who started on the first kept day have all their rows, so this refuses no behaviour for expiry.
  for (const { behaviour } of features)
    if (behaviour) await resolveBehaviour(db, game, behaviour, game.firstKeptDay);
  featureColumns(game, await resolveFeatures(db, game, features), {});
}

/** Returns a message for each event, or property of events, that features name and the game has never logged. */
export function describeUnknownEvents(
  reads: Reads,
  features: readonly FeatureDefinition[],
): Promise<string[]> {
  return describeUnknownNames(
    reads,
    features.flatMap(({ name, behaviour }) => behaviour ?? behaviourOfField(name)),
  );
}

/** The events that a field such as `$first:level` reads, as a behaviour. Any other field has none. */
function behaviourOfField(field: string): Behaviour[] {
  const property = eventValueOf(field)?.property;
  return property === undefined ? [] : [{ conditions: [{ field: property, op: 'IS_SET' }] }];
}

async function describeUnknownNames(reads: Reads, behaviours: readonly Behaviour[]): Promise<string[]> {
  const messages: string[] = [];
  const checker = new EventNameChecker(reads, messages);
  for (const { event, conditions, sumOf } of behaviours) {
    const events = event == null ? null : [event];
    await checker.checkEvents(events ?? []);
    await checker.checkProperties(events, [
      ...(conditions ?? []).map(({ field }) => field),
      ...(sumOf == null ? [] : [sumOf]),
    ]);
  }
  return messages;
}

function throwFirst([message]: string[]): void {
  if (message !== undefined) throw new InputError(message);
}
