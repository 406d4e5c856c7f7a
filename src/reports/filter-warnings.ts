import { eventValueOf, isProperty } from '../entities/built-in-fields.js';
import type { Game } from '../entities/game.js';
import type { Db } from '../store/database.js';
import { samplePropertyNames as sampleEventPropertyNames } from '../store/events/catalogue.js';
import { anyPlayerHas } from '../store/player-fields.js';
import type { PlayerTest } from '../store/player-sets/resolved.js';
import { samplePropertyNames } from '../store/players.js';
import type { Reads } from '../store/reads/reads.js';
import { EventNameChecker } from './events/event-name-checker.js';
import { nearestNames } from './nearest-names.js';

/**
 * Warns of the likely mistakes in some tests of players: unknown events and properties, and versions that are compared as
 * text. Returns the known player fields that the tests name.
 */
export async function checkPlayerTests(
  reads: Reads,
  tests: readonly PlayerTest[],
  warnings: string[],
): Promise<string[]> {
  const nameChecker = new EventNameChecker(reads, warnings);
  const conditions = tests.flatMap((test) => ('conditions' in test ? test.conditions : []));
  const fields = conditions.map(({ field }) => field);
  const known = await warnOfUnknownProperties(reads.db, reads.game, fields, warnings);
  nameChecker.checkComparisons(conditions);
  await nameChecker.checkProperties(
    null,
    fields.flatMap((field) => eventValueOf(field)?.property ?? []),
  );
  for (const test of tests) {
    if ('did' in test) await nameChecker.checkBehaviour(test.did);
    if ('funnel' in test) await nameChecker.checkFunnel(test.funnel);
  }
  return known;
}

/** Warns of each field that is a property that no player has, and returns the other fields. */
export async function warnOfUnknownProperties(
  db: Db,
  game: Game,
  fields: readonly string[],
  warnings: string[],
): Promise<string[]> {
  const known = new Set(fields);
  for (const name of known) {
    if (!isProperty(name) || (await anyPlayerHas(db, game, name))) continue;
    const isOfEvents = (await sampleEventPropertyNames(db, game, null)).includes(name);
    const suggestions = isOfEvents
      ? ` Events have it: use ${JSON.stringify(`$first:${name}`)} or ${JSON.stringify(`$last:${name}`)}.`
      : nearestNames(name, await samplePropertyNames(db, game));
    warnings.push(`No player has the property ${JSON.stringify(name)}.${suggestions}`);
    known.delete(name);
  }
  return [...known];
}
