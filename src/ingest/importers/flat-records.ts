import { currencyPropertyOf } from '../../analytics/currencies.js';
import type { Json, Properties } from '../../entities/json.js';
import { canonicalIfTag } from '../../entities/tag.js';
import { credentialsAmong } from '../credentials.js';
import { PROPERTY_BAG_PREFIX, type FieldMapping } from '../field-mapping.js';
import type { Entry } from '../files/input-file.js';
import { isObject } from '../files/parse-json.js';
import type { Outcomes } from '../outcomes.js';
import { checkId, isNoId, looseName, quoted, RecordError } from '../records.js';
import type { Conversion } from '../values/conversions.js';
import { parsePythonLiteral } from '../values/python-literal.js';
import type { EntryReader, FileLayout, NamedValues } from './importer.js';
import { flatten, recordsIn } from './json-records.js';

/**
 * One table row or flattened JSON object. Its fields are the columns that the importer looks for, such as the player and
 * the time. All of its other columns are properties.
 */
export class FlatRecord<Field extends string> {
  constructor(
    private readonly layout: FileLayout<Field>,
    private readonly shape: RecordShape,
    private readonly values: NamedValues['values'],
  ) {}

  /** Returns a field's value, or undefined if the file has no such column or this record's is empty. */
  field(field: Field): Json | undefined {
    const value = this.values[this.shape.fieldPositions.get(field) ?? -1];
    return value === '' || value === null ? undefined : value;
  }

  /** Returns the value in a column as it is written, or undefined if this record has no such column. */
  cell(column: string): Json | undefined {
    return this.values[this.shape.names.indexOf(column)];
  }

  /** Returns the validated player id. If it is missing but another column has one, the error suggests that column. */
  playerId(this: FlatRecord<Field | 'player'>): string {
    const given = this.field('player');
    const other =
      isNoId(given) && this.shape.otherPlayerPositions.find((position) => !isNoId(this.values[position]));
    if (typeof other === 'number') {
      const column = this.shape.names[other]!;
      // A name with anything but word characters and dots, such as `Device ID`, needs quotes in a shell.
      const choice = /^[\w.]+$/.test(column) ? `player=${column}` : `'player=${column}'`;
      throw new RecordError(
        `The player id is missing. To go by ${quoted(column)} instead, pass ${this.shape.option} ${choice}.`,
      );
    }
    const id = checkId('player id', given);
    return this.shape.playerIsTag ? canonicalIfTag(id) : id;
  }

  /** Rejects a spreadsheet's row of totals, which has a label such as `Total` or `Grand Total:` instead of an id. */
  refuseTotal(id: string, noun: string): void {
    if (this.layout.tableColumns && /^(Grand )?(Totals?|TOTALS?):?$/.test(id))
      throw new RecordError(`The row is a total, not a ${noun}.`);
  }

  /** Returns the record's properties, parsed and converted. */
  properties(): Properties {
    return this.convert(this.typedProperties());
  }

  /** Returns the properties before `convert` is applied. An event's generated id is hashed from these. */
  typedProperties(): Properties {
    const properties: Properties = {};
    for (const { position, column, name } of this.shape.properties) {
      const given = this.values[position];
      const isCell = this.layout.tableColumns !== undefined && typeof given === 'string';
      const value = isCell ? this.layout.conventions.typed(column, given) : given;
      if (name !== '') {
        setProperty(properties, Object.hasOwn(properties, name) ? column : name, value);
        continue;
      }
      // An empty name means that the column is a whole property bag, which may be JSON or a Python dict in a string.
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

  /** Turns "Yes" into true, and "$4.99" into 4.99 and its currency, in position. */
  convert(properties: Properties): Properties {
    for (const { position, name, conversion } of this.shape.conversions) {
      const cell = this.values[position];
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

/** Sets a property, as an ordinary own property even if its name is `__proto__`. */
export function defineProperty(properties: Properties, name: string, value: Json): void {
  if (name === '__proto__')
    Object.defineProperty(properties, name, { value, enumerable: true, configurable: true });
  else properties[name] = value;
}

/** The positions of the fields and properties among a record's columns. Records with the same columns share one. */
export interface RecordShape {
  names: readonly string[];
  fieldPositions: Map<string, number>;
  /** Whether the player column's name ends in "tag", so that its ids are normalised as Supercell tags. */
  playerIsTag: boolean;
  /** The flag or setting with which the user chooses columns, for use in messages. */
  option: string;
  /** The positions of other columns that could identify the player, such as a device id beside an account id. */
  otherPlayerPositions: number[];
  /** `column` is a property's name in the source, and `name` is that without a prefix such as `properties.`. */
  properties: { position: number; column: string; name: string }[];
  conversions: { position: number; name: string; conversion: Conversion }[];
}

/** Works out the shape of records with these column names. Columns that hold credentials are left out, with a warning. */
export function shapeOf(
  names: readonly string[],
  { columns, conversions, warn }: Pick<FileLayout<string>, 'columns' | 'conversions' | 'warn'>,
  mapping: Pick<FieldMapping<string>, 'hasKey' | 'option'>,
): RecordShape {
  const loose = names.map(looseName);
  const positionOf = (column = ''): number =>
    names.includes(column) ? names.indexOf(column) : loose.indexOf(looseName(column));
  const fieldPositions = new Map(
    Object.entries(columns).map(([field, column]) => [field, positionOf(column)]),
  );
  const credentials = credentialsAmong(names);
  for (const name of credentials)
    warn(`${quoted(name)} is a header that holds credentials, and is not stored.`);
  const taken = new Set([...fieldPositions.values(), ...credentials.map(positionOf)]);
  const others = names.flatMap((column, position) =>
    column === '' || taken.has(position)
      ? []
      : [{ position, column, name: column.replace(PROPERTY_BAG_PREFIX, '') }],
  );
  // Plain names go first, so that if `level` and `properties.level` collide, the second one keeps its prefix.
  const properties = others.sort(
    (a, b) => Number(PROPERTY_BAG_PREFIX.test(a.column)) - Number(PROPERTY_BAG_PREFIX.test(b.column)),
  );
  const otherPlayerPositions = others
    .filter(({ column }) => mapping.hasKey([column]))
    .map(({ position }) => position);
  return {
    names,
    fieldPositions,
    otherPlayerPositions,
    option: mapping.option,
    playerIsTag: looseName(columns.player ?? '').endsWith('tag'),
    properties,
    conversions: properties.flatMap(({ position, column, name }) => {
      const conversion = conversions?.get(column);
      const isNameUnique =
        conversion && name !== '' && properties.filter((other) => other.name === name).length === 1;
      return isNameUnique ? { position, name, conversion } : [];
    }),
  };
}

/** Returns a reader that splits each entry into flat records, and converts each record with `make`, to one row or several. */
export function flatReader<Row, Field extends string>(
  layout: FileLayout<Field>,
  mapping: FieldMapping<Field>,
  outcomes: Outcomes<Row>,
  make: (record: FlatRecord<Field>) => Row | Row[],
): EntryReader {
  const rowShape = shapeOf(layout.tableColumns ?? [], layout, mapping);
  // JSON records come in a few shapes, one for each kind of event.
  const shapes = new Map<string, RecordShape>();

  function accept(record: FlatRecord<Field>): void {
    const made = make(record);
    if (!Array.isArray(made)) outcomes.accept(made);
    else for (const row of made) outcomes.accept(row);
  }

  function readObject(value: Json): void {
    if (!isObject(value)) throw new RecordError(`Expected an object, but found ${quoted(value)}.`);
    const { names, values } = flatten(value);
    const signature = names.join('\0');
    const shape = shapes.get(signature) ?? shapeOf(names, layout, mapping);
    if (shapes.size < 1000) shapes.set(signature, shape);
    accept(new FlatRecord(layout, shape, values));
  }

  return {
    read(entry: Entry) {
      if (layout.tableColumns) {
        outcomes.attempt(entry, () => {
          accept(new FlatRecord(layout, rowShape, entry.value as string[]));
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
