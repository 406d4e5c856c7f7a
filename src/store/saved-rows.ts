// What charts, dashboards, annotations, alerts and webhooks share: each is a game's row with a UUID, whose text a user typed.
import type { FindOptionsWhere } from 'typeorm';
import type { Game } from '../entities/game.js';
import { codeOf, InputError, NotFoundError } from '../errors.js';
import { isUuid, UNIQUE_VIOLATION, type Db } from './database.js';

interface SavedRow {
  id: string;
  gameId: number;
}

const MAX_PARAMETERS_LENGTH = 20_000;

/** Loads one of a game's rows by its id. Another game's row is reported as not found. */
export async function requireRow<Row extends SavedRow>(
  db: Db,
  entity: new () => Row,
  game: Game,
  id: string,
): Promise<Row> {
  const row = isUuid(id)
    ? await db.findOneBy(entity, { id, gameId: game.id } as FindOptionsWhere<Row>)
    : null;
  return row ?? noSuchRow(entity, id);
}

export function noSuchRow(entity: new () => SavedRow, id: string | null): never {
  throw new NotFoundError(
    `This game has no ${entity.name.toLowerCase()} with the id ${JSON.stringify(id)}. It may have been deleted.`,
  );
}

/** Deletes one of a game's rows, and returns its id. */
export async function deleteRow(db: Db, entity: new () => SavedRow, game: Game, id: string): Promise<string> {
  await db.delete(entity, { id: (await requireRow(db, entity, game, id)).id });
  return id;
}

/** Returns text without the spaces around it, and throws if it is empty or too long. `subject` begins the message. */
export function checkText(subject: string, text: string, maxLength = 200): string {
  const trimmed = text.trim();
  if (!trimmed || trimmed.length > maxLength)
    throw new InputError(`${subject} takes 1 to ${maxLength} characters.`);
  return trimmed;
}

export function checkParameters(parameters: string): string {
  if (parameters.length > MAX_PARAMETERS_LENGTH)
    throw new InputError(`The parameters take at most ${MAX_PARAMETERS_LENGTH} characters.`);
  return parameters;
}

/** Makes an error handler that explains a write which failed because `name` is taken. `owner` is such as "a chart". */
export function explainTakenName(game: Game, owner: string, name: string): (cause: unknown) => never {
  return (cause) => {
    throw codeOf(cause) === UNIQUE_VIOLATION
      ? new InputError(`${game.slug} already has ${owner} named ${JSON.stringify(name)}.`, { cause })
      : cause;
  };
}
