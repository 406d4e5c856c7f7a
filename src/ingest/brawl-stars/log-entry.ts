import { z } from 'zod';
import { RecordError } from '../records.js';

/** Converts an integer in a string, such as `"-8"`, to a number. Some exporters put every number in quotes. */
const unquoted = (value: unknown): unknown =>
  typeof value === 'string' && /^-?\d+$/.test(value) ? Number(value) : value;

const integer = z.preprocess(unquoted, z.int32()).nullish();
const text = z.string().nullish();

const brawler = z.object({
  id: integer,
  name: text,
  power: integer,
  trophies: integer,
  trophyChange: integer,
});

const participant = z.object({
  tag: z.string().min(1),
  name: text,
  brawler: brawler.nullish(),
  brawlers: z.array(brawler).nullish(),
});

/**
 * One item of a Brawl Stars battle log. Most fields are optional, since some real battle lacks each of them. Modes are
 * free text, since Supercell keeps adding them.
 */
const logEntry = z.object({
  battleTime: z.union([z.string(), z.number()], 'expected a time'),
  event: z.object({ id: integer, mode: text, map: text }).nullish(),
  battle: z.object({
    mode: text,
    type: text,
    result: text,
    rank: z.preprocess(unquoted, z.int32().positive()).nullish(),
    duration: integer,
    trophyChange: integer,
    level: z.object({ name: text }).nullish(),
    starPlayer: z.object({ tag: text }).nullish(),
    bigBrawler: participant.nullish(),
    players: z.array(participant).nullish(),
    teams: z.array(z.array(participant)).nullish(),
  }),
});

export type LogEntry = z.infer<typeof logEntry>;
export type Participant = z.infer<typeof participant>;

export function checkLogEntry(value: unknown): LogEntry {
  const result = logEntry.safeParse(value);
  if (!result.success) {
    const { path, message } = result.error.issues[0]!;
    throw new RecordError(
      `Not a battle: ${path.join('.') || 'the value'}: ${message.replace('Invalid input: ', '')}.`,
    );
  }
  if (tagsOf(result.data).size === 0) throw new RecordError('The battle has no players or teams.');
  return result.data;
}

/** Returns the player tags of all of a battle's participants. */
export function tagsOf({ battle }: LogEntry): Set<string> {
  const everyone = [...(battle.teams?.flat() ?? []), ...(battle.players ?? []), battle.bigBrawler];
  return new Set(everyone.flatMap((each) => (each ? [each.tag] : [])));
}
