import { currencyPropertyOf } from '../../analytics/currencies.js';
import type { Json, Properties } from '../../entities/json.js';
import { asTagIfOne } from '../../entities/tag.js';
import { credentialsAmong } from '../credentials.js';
import { BAG, type FieldMapping } from '../field-mapping.js';
import type { Entry } from '../files/input-file.js';
import { isObject } from '../files/parse-json.js';
import type { Outcomes } from '../outcomes.js';
import { checkId, isNoId, looseName, quoted, RecordError } from '../records.js';
import type { Conversion } from '../values/conversions.js';
import { parsePythonLiteral } from '../values/python-literal.js';
import type { EntryReader, FileLayout, NamedValues } from './importer.js';
import { flatten, recordsIn } from './json-records.js';

/** One record of a log or a table, whether it came as a row or as JSON. */
export class FlatRecord<Field extends string> {
  constructor(
    private readonly layout: FileLayout<Field>,
    private readonly shape: Shape,
    private readonly values: NamedValues['values'],
  ) {}

  /** Undefined if the file has no such column, or this record has nothing in it. */
  field(field: Field): Json | undefined {
    const value = this.values[this.shape.places.get(field) ?? -1];
    return value === '' || value === null ? undefined : value;
  }

  playerId(this: FlatRecord<Field | 'player'>): string {
    const given = this.field('player');
    const other = isNoId(given) && this.shape.otherPlayerPlaces.find((place) => !isNoId(this.values[place]));
    if (typeof other === 'number') {
      const column = this.shape.names[other]!;
      const choice = /^[\w.]+$/.test(column) ? `player=${column}` : `'player=${column}'`;
      throw new RecordError(
        `The player id is missing. To go by ${quoted(column)} instead, pass ${this.shape.option} ${choice}.`,
      );
    }
    const id = checkId('player id', given);
    return this.shape.playerIsTag ? asTagIfOne(id) : id;
  }

  /** A spreadsheet's row of totals has its label where the id belongs. */
  refuseTotal(id: string, noun: string): void {
    if (this.layout.tableColumns && /^(Grand )?(Totals?|TOTALS?):?$/.test(id))
      throw new RecordError(`The row is a total, not a ${noun}.`);
  }

  /** Everything that is not a field. */
  properties(): Properties {
    return this.convert(this.typedProperties());
  }

  /** The properties before their conversions, which is what an event is identified by. */
  typedProperties(): Properties {
    const properties: Properties = {};
    for (const { place, column, name } of this.shape.properties) {
      const given = this.values[place];
      const isCell = this.layout.tableColumns !== undefined && typeof given === 'string';
      const value = isCell ? this.layout.conventions.typed(column, given) : given;
      if (name !== '') {
        setProperty(properties, Object.hasOwn(properties, name) ? column : name, value);
        continue;
      }
      // The bag itself, as JSON or a Python dict inside a string.
      const bag = typeof value === 'string' && value.startsWith('{') ? parsePythonLiteral(value) : undefined;
      const inner = isObject(bag) ? flatten(bag) : { names: [column], values: [value] };
      const credentials = credentialsAmong(inner.names);
      inner.names.forEach((key, index) => {
        if (credentials.includes(key)) return;
        setProperty(
          properties,
          Object.hasOwn(properties, key) ? `${column}.${key}` : key,
          inner.values[index],
        );
      });
    }
    return properties;
  }

  /** Turns "Yes" into true, and "$4.99" into 4.99 and its currency, in place. */
  convert(properties: Properties): Properties {
    for (const { place, name, conversion } of this.shape.conversions) {
      const cell = this.values[place];
      const converted = typeof cell === 'string' && cell !== '' ? conversion(cell) : undefined;
      if (!converted) continue;
      Reflect.deleteProperty(properties, name);
      setProperty(properties, name, converted.value);
      if (converted.currency !== undefined) properties[currencyPropertyOf(name)] ??= converted.currency;
    }
    return properties;
  }
}

function setProperty(properties: Properties, name: string, value: Json | undefined): void {
  if (value != null) defineProperty(properties, name, value);
}

/** Any name is only a name. */
export function defineProperty(properties: Properties, name: string, value: Json): void {
  if (name === '__proto__')
    Object.defineProperty(properties, name, { value, enumerable: true, configurable: true });
  else properties[name] = value;
}

/** Where the fields and the properties are among a list of names. */
export interface Shape {
  names: readonly string[];
  places: Map<string, number>;
  playerIsTag: boolean;
  /** Where the user chooses columns. */
  option: string;
  /** Columns that could have been the player's, such as a device's id beside an account's. */
  otherPlayerPlaces: number[];
  properties: { place: number; column: string; name: string }[];
  conversions: { place: number; name: string; conversion: Conversion }[];
}

export function shapeOf(
  names: readonly string[],
  { columns, conversions, warn }: Pick<FileLayout<string>, 'columns' | 'conversions' | 'warn'>,
  mapping: Pick<FieldMapping<string>, 'hasKey' | 'option'>,
): Shape {
  const loose = names.map(looseName);
  const placeOf = (column = ''): number =>
    names.includes(column) ? names.indexOf(column) : loose.indexOf(looseName(column));
  const places = new Map(Object.entries(columns).map(([field, column]) => [field, placeOf(column)]));
  const credentials = credentialsAmong(names);
  for (const name of credentials)
    warn(`${quoted(name)} is a header that holds credentials, and is not stored.`);
  const taken = new Set([...places.values(), ...credentials.map(placeOf)]);
  const others = names.flatMap((column, place) =>
    column === '' || taken.has(place) ? [] : [{ place, column, name: column.replace(BAG, '') }],
  );
  // Plain names go first, so that it is the one from the bag that keeps its prefix when two collide.
  const properties = others.sort((a, b) => Number(BAG.test(a.column)) - Number(BAG.test(b.column)));
  const otherPlayerPlaces = others.filter(({ column }) => mapping.hasKey([column])).map(({ place }) => place);
  return {
    names,
    places,
    otherPlayerPlaces,
    option: mapping.option,
    playerIsTag: looseName(columns.player ?? '').endsWith('tag'),
    properties,
    conversions: properties.flatMap(({ place, column, name }) => {
      const conversion = conversions?.get(column);
      const isNameOwn =
        conversion && name !== '' && properties.filter((other) => other.name === name).length === 1;
      return isNameOwn ? { place, name, conversion } : [];
    }),
  };
}

/** Reads entries as flat records, and hands each to `make`. */
export function flatReader<Row, Field extends string>(
  layout: FileLayout<Field>,
  mapping: FieldMapping<Field>,
  outcomes: Outcomes<Row>,
  make: (record: FlatRecord<Field>) => Row,
): EntryReader {
  const rowShape = shapeOf(layout.tableColumns ?? [], layout, mapping);
  // JSON records come in a few shapes, one for each kind of event.
  const shapes = new Map<string, Shape>();

  function readObject(value: Json): void {
    if (!isObject(value)) throw new RecordError(`Expected an object, but found ${quoted(value)}.`);
    const { names, values } = flatten(value);
    const signature = names.join('\0');
    const shape = shapes.get(signature) ?? shapeOf(names, layout, mapping);
    if (shapes.size < 1000) shapes.set(signature, shape);
    outcomes.accept(make(new FlatRecord(layout, shape, values)));
  }

  return {
    read(entry: Entry) {
      if (layout.tableColumns) {
        outcomes.attempt(entry, () => {
          outcomes.accept(make(new FlatRecord(layout, rowShape, entry.value as string[])));
        });
        return;
      }
      if (Array.isArray(entry.value) && entry.value.length > 0 && !entry.value.some(isObject)) {
        outcomes.reject(
          entry,
          "The row is a list of values without their names. In pandas, save it with orient='records'.",
        );
        return;
      }
      for (const record of recordsIn(entry.value ?? null, mapping.hasKey)) {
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
