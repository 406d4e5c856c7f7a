import { FULL_LOG_LENGTH } from '../../entities/battle.js';
import type { Json } from '../../entities/json.js';
import { InputError } from '../../errors.js';
import { battleWriter } from '../../store/write/battle-writer.js';
import { battleRecord } from '../brawl-stars/battle-record.js';
import { isFlattened, unflattener } from '../brawl-stars/flattened.js';
import { checkLogEntry, type LogEntry } from '../brawl-stars/log-entry.js';
import { inferOwner } from '../brawl-stars/owner.js';
import { FieldMapping } from '../field-mapping.js';
import type { Entry } from '../files/input-file.js';
import { isObject } from '../files/parse-json.js';
import type { Outcomes } from '../outcomes.js';
import { looseName, quoted, RecordError, type BattleRecord } from '../records.js';
import type { Conventions } from '../values/conventions.js';
import { frameRows } from './data-frames.js';
import type { EntryReader, FileLayout, Importer, NamedValues, ReadOptions } from './importer.js';

const FIELDS = {
  player: { spellings: ['playertag playerid', 'tag owner player'] },
  time: { spellings: ['battletime'] },
};

type Field = keyof typeof FIELDS;

/**
 * The limit on battles that are outside any log and name no owner (the player whose battle log it is). They are held in
 * memory until the file ends, to find the one player who is in them all.
 */
const MAX_OWNERLESS = 10_000;

/** Makes the importer of Brawl Stars battle logs: API responses, arrays of battles, or flattened tables. */
export function battleImporter(options: ReadOptions): Importer<BattleRecord, Field> {
  return {
    writer: battleWriter,
    mapping: new FieldMapping(FIELDS, options.columns ?? {}),
    namedValues: (value): NamedValues[] =>
      (rowsOf(value) ?? [value, ...(itemsOf(value) ?? [])])
        .filter(isObject)
        .map((part) => ({ names: Object.keys(part), values: Object.values(part) })),
    reader: (layout, outcomes) => new BattleReader(layout, outcomes, options),
  };
}

/** Returns the battles in a log, which may be a bare array, an API response, or either nested beside a player's tag. */
function itemsOf(value: Json | undefined): Json[] | undefined {
  if (isObject(value))
    return itemsOf(value.items ?? value.battles ?? value.battlelog ?? value.battleLog ?? value.battle_log);
  return Array.isArray(value) ? value : undefined;
}

/** Returns the rows of a data frame of battles that pandas saved as one JSON object, or undefined for other values. */
function rowsOf(value: Json): Json[] | undefined {
  if (!isObject(value)) return undefined;
  const hasTime = (names: readonly string[]): boolean =>
    names.some((name) => looseName(name) === 'battletime');
  return (
    frameRows(value, hasTime) ?? ('schema' in value && Array.isArray(value.data) ? value.data : undefined)
  );
}

/** Unflattens a battle that came as a flat object, from Parquet or JSON Lines. Any other value is unchanged. */
function unflattenObject(value: Json, conventions: Conventions): Json {
  if (!isObject(value) || 'battle' in value || !isFlattened(Object.keys(value))) return value;
  const cells = Object.values(value).map((cell) =>
    cell === null ? '' : typeof cell === 'string' ? cell : JSON.stringify(cell),
  );
  return { ...value, ...unflattener(Object.keys(value), conventions)(cells) };
}

/** A validated battle, with the file entry (and the part of that entry) to reject if it fails later. */
interface CheckedBattle {
  source: Entry;
  part: Json | undefined;
  entry: LogEntry;
  owner: string | undefined;
}

/** Reads one file's battles, and finds each one's owner from `--player`, a field, or the player common to its log. */
class BattleReader implements EntryReader {
  private readonly unflatten: ReturnType<typeof unflattener> | undefined;
  private readonly ownerless: CheckedBattle[] = [];

  constructor(
    private readonly layout: FileLayout<Field>,
    private readonly outcomes: Outcomes<BattleRecord>,
    private readonly options: ReadOptions,
  ) {
    if (layout.tableColumns && layout.columns.time === undefined) {
      throw new InputError(
        'The table has no battleTime column, so it is not a Brawl Stars battle log. For other logs, import events.',
      );
    }
    this.unflatten = layout.tableColumns && unflattener(layout.tableColumns, layout.conventions);
  }

  read(source: Entry): void {
    const { conventions } = this.layout;
    const rows = rowsOf(source.value ?? null);
    if (rows) {
      for (const row of rows)
        this.outcomes.attempt(
          source,
          () => {
            this.readStandalone(this.check(source, unflattenObject(row, conventions), row));
          },
          row,
        );
      return;
    }
    this.outcomes.attempt(source, () => {
      const value = this.unflatten
        ? this.fromRow(source.value as string[])
        : unflattenObject(source.value ?? null, conventions);
      const items = itemsOf(value);
      if (items) {
        this.readLog(source, items, this.ownerNamedBy(value));
      } else if (isObject(value) && 'reason' in value) {
        throw new RecordError(`The API answered with an error, not a log: ${quoted(value.reason)}.`);
      } else {
        this.readStandalone(this.check(source, value, undefined));
      }
    });
  }

  /** Infers the owner of the battles that named none, and accepts them. If the owner is unclear, rejects them all. */
  finish(): void {
    const log = this.ownerless.splice(0);
    let owner: string | undefined;
    try {
      if (log.length > 0) owner = inferOwner(log.map(({ entry }) => entry));
    } catch (error) {
      if (!(error instanceof RecordError)) throw error;
      for (const { source } of log)
        this.outcomes.attempt(source, () => {
          throw error;
        });
      return;
    }
    for (const battle of log) this.acceptBattle(battle, owner!, null);
  }

  /** Reads the battles of one log. `namedOwner` is the owner that the user or the log names, if any. */
  private readLog(source: Entry, items: Json[], namedOwner: string | undefined): void {
    const battles: CheckedBattle[] = [];
    for (const item of items)
      this.outcomes.attempt(source, () => battles.push(this.check(source, item, item)), item);
    const unowned = battles.filter((battle) => battle.owner === undefined).map(({ entry }) => entry);
    const owner = namedOwner ?? (unowned.length > 0 ? inferOwner(unowned) : undefined);
    for (const battle of battles)
      this.acceptBattle(battle, battle.owner ?? owner!, items.length >= FULL_LOG_LENGTH);
  }

  /** Accepts a battle that isn't part of a log, or holds it until `finish` if it names no owner. */
  private readStandalone(battle: CheckedBattle): void {
    if (battle.owner !== undefined) this.acceptBattle(battle, battle.owner, null);
    else if (this.ownerless.push(battle) > MAX_OWNERLESS) {
      throw new InputError(
        `Over ${MAX_OWNERLESS} battles name no owner. Name one with --player, or their field with --column player=<header>.`,
      );
    }
  }

  private check(source: Entry, value: Json, part: Json | undefined): CheckedBattle {
    const { time = 'battleTime' } = this.layout.columns;
    const entry = checkLogEntry(isObject(value) ? { ...value, battleTime: value[time] } : value);
    return { source, part, entry, owner: this.ownerNamedBy(value) };
  }

  private acceptBattle(
    { source, part, entry }: CheckedBattle,
    owner: string,
    inFullLog: boolean | null,
  ): void {
    const make = (): void => {
      const playedAt = this.layout.conventions.time(
        this.layout.columns.time ?? 'battleTime',
        entry.battleTime,
      );
      if (this.options.skipCustomMaps && entry.event?.id === 0) this.outcomes.skip();
      else this.outcomes.accept(battleRecord(entry, { owner, playedAt, inFullLog }));
    };
    this.outcomes.attempt(source, make, part);
  }

  private ownerNamedBy(value: Json): string | undefined {
    if (this.options.player !== undefined || !isObject(value)) return this.options.player;
    const owner = value[this.layout.columns.player ?? ''] ?? value.playerTag ?? value.player_id;
    return (typeof owner === 'string' || typeof owner === 'number') && owner !== ''
      ? String(owner)
      : undefined;
  }

  private fromRow(cells: string[]): Json {
    const { columns, tableColumns = [] } = this.layout;
    const fields = Object.values(columns).map((column): [string, Json] => [
      column,
      cells[tableColumns.indexOf(column)] ?? null,
    ]);
    return { ...this.unflatten?.(cells), ...Object.fromEntries(fields) };
  }
}
