import type { Json, Properties } from '../../entities/json.js';
import { asTagIfOne } from '../brawl-stars/tags.js';
import type { Entry } from '../files/input-file.js';
import { isObject, parseJson } from '../files/parse-json.js';
import type { Outcomes } from '../outcomes.js';
import { checkId, looseName, quoted, RecordError } from '../records.js';
import type { EntryReader, FileLayout, NamedValues } from './importer.js';

/** APIs wrap a list of records in an object under one of these. */
const LISTS = ['items', 'events', 'batch', 'data', 'players', 'rows', 'records', 'results'];

/** What is under one of these is a property by its own name: `properties.level` is `level`. */
const BAG = /^(?:properties|attributes|traits|event_properties)(?:\.|$)/i;

/** The records in a JSON value: itself, or the list that it wraps. */
function recordsIn(value: Json): Json[] {
  if (Array.isArray(value)) return value;
  if (!isObject(value)) return [value];
  // An event may have a list of items too, but then it also has a player, a time and a name.
  const isRecord = Object.keys(value).some((key) =>
    /(^|_)(id|tag)$|[a-z](Id|Tag)$|^(player|user|device)$/.test(key),
  );
  const list = isRecord ? undefined : LISTS.map((key) => value[key]).find(Array.isArray);
  return (list as Json[] | undefined) ?? [value];
}

/** Nested objects give dotted names, as they do when pandas flattens them. */
function flatten(
  object: Record<string, Json>,
  prefix = '',
  into = { names: [] as string[], values: [] as Json[] },
): NamedValues {
  for (const [key, value] of Object.entries(object)) {
    if (isObject(value)) {
      flatten(value, `${prefix}${key}.`, into);
    } else {
      into.names.push(prefix + key.trim());
      into.values.push(value);
    }
  }
  return into;
}

export function flatValues(value: Json): NamedValues[] {
  return recordsIn(value)
    .filter(isObject)
    .map((record) => flatten(record));
}

/** One record of an event log or a player table, whether it came as a row or as JSON. */
export class FlatRecord<Field extends string> {
  constructor(
    private readonly layout: FileLayout<Field | 'player'>,
    private readonly shape: Shape,
    private readonly values: NamedValues['values'],
  ) {}

  /** Undefined if the file has no such column, or this record has nothing in it. */
  field(field: Field | 'player'): Json | undefined {
    const value = this.values[this.shape.places.get(field) ?? -1];
    return value === '' || value === null ? undefined : value;
  }

  playerId(): string {
    const id = checkId('player id', this.field('player'));
    return this.shape.playerIsTag ? asTagIfOne(id) : id;
  }

  /** Everything that is not a field. */
  properties(): Properties {
    const properties: Properties = {};
    for (const { place, column, name } of this.shape.properties) {
      const given = this.values[place];
      const isCell = this.layout.tableColumns !== undefined && typeof given === 'string';
      const value = isCell ? this.layout.conventions.typed(column, given) : given;
      if (name !== '') {
        setProperty(properties, Object.hasOwn(properties, name) ? column : name, value);
        continue;
      }
      // The bag itself, as JSON inside a string.
      const bag = typeof value === 'string' && value.startsWith('{') ? parseJson(value) : undefined;
      const inner = isObject(bag) ? flatten(bag) : { names: [column], values: [value] };
      inner.names.forEach((key, index) => {
        setProperty(
          properties,
          Object.hasOwn(properties, key) ? `${column}.${key}` : key,
          inner.values[index],
        );
      });
    }
    return properties;
  }
}

function setProperty(properties: Properties, name: string, value: Json | undefined): void {
  if (value == null) return;
  if (name === '__proto__')
    Object.defineProperty(properties, name, { value, enumerable: true, configurable: true });
  else properties[name] = value;
}

/** Where the fields and the properties are among a list of names. */
interface Shape {
  names: readonly string[];
  places: Map<string, number>;
  playerIsTag: boolean;
  properties: { place: number; column: string; name: string }[];
}

function shapeOf(names: readonly string[], columns: Partial<Record<string, string>>): Shape {
  const loose = names.map(looseName);
  const placeOf = (column = ''): number =>
    names.includes(column) ? names.indexOf(column) : loose.indexOf(looseName(column));
  const places = new Map(Object.entries(columns).map(([field, column]) => [field, placeOf(column)]));
  const taken = new Set(places.values());
  const others = names.flatMap((column, place) =>
    column === '' || taken.has(place) ? [] : [{ place, column, name: column.replace(BAG, '') }],
  );
  // Plain names go first, so that it is the one from the bag that keeps its prefix when two collide.
  const properties = others.sort((a, b) => Number(BAG.test(a.column)) - Number(BAG.test(b.column)));
  return { names, places, playerIsTag: looseName(columns.player ?? '').endsWith('tag'), properties };
}

/** Reads entries as flat records, and hands each to `make`. */
export function flatReader<Row, Field extends string>(
  layout: FileLayout<Field | 'player'>,
  outcomes: Outcomes<Row>,
  make: (record: FlatRecord<Field>) => Row,
): EntryReader {
  let shape = shapeOf(layout.tableColumns ?? [], layout.columns);

  function readObject(value: Json): void {
    if (!isObject(value)) throw new RecordError(`Expected an object, but found ${quoted(value)}.`);
    const { names, values } = flatten(value);
    if (names.length !== shape.names.length || names.some((name, place) => name !== shape.names[place])) {
      shape = shapeOf(names, layout.columns);
    }
    outcomes.accept(make(new FlatRecord(layout, shape, values)));
  }

  return {
    read(entry: Entry) {
      if (layout.tableColumns) {
        outcomes.attempt(entry, () => {
          outcomes.accept(make(new FlatRecord(layout, shape, entry.value as string[])));
        });
        return;
      }
      for (const record of recordsIn(entry.value ?? null)) {
        outcomes.attempt(
          entry,
          () => {
            readObject(record);
          },
          record === entry.value ? undefined : record,
        );
      }
    },
  };
}
