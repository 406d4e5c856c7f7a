/**
 * The kinds of JSON value that get separate columns, with those columns' types in DuckDB. An `integer` has up to 12
 * digits. A `decimal` has up to 9 digits before the point and 6 after it, so that it converts to a double exactly, and
 * doesn't end in 0. Any other `number` is kept as text, as is a `composite` (a list or an object).
 */
export const KINDS = {
  integer: 'BIGINT',
  decimal: 'DECIMAL(18, 6)',
  number: 'VARCHAR',
  boolean: 'BOOLEAN',
  string: 'VARCHAR',
  composite: 'VARCHAR',
} as const;
export type Kind = keyof typeof KINDS;

/**
 * Until a table has this many property columns, each property gets its own, which is the quickest to read. After that,
 * different event names reuse a column for different properties.
 */
const UNSHARED_COLUMNS = 64;
export const MAX_COLUMNS = 200;

/** Stands for the column of a value that is left out of the columnar copy. */
export const NOT_COPIED = -1;

/**
 * Says which column holds one kind of value, of one property, in one group of rows. A group is the events of one name.
 * Every other table is a single group.
 */
export interface Slot {
  group: string;
  property: string;
  /** Null marks a property with a value that is too long to copy. */
  kind: Kind | null;
  column: number;
}

/** A `Layout` as it is stored in the DuckDB file. */
export interface SavedLayout {
  types: string[];
  slots: Slot[];
  fullGroups: string[];
}

/**
 * Maps the JSON properties of one table in the columnar copy (DuckDB) to its columns `v0`, `v1`... The names are
 * generated, so that users' property names never become SQL identifiers. A layout only ever grows.
 */
export class Layout {
  /** The DuckDB type of each column. */
  readonly types: string[];
  /** The groups that have run out of columns, so that at least one of their properties was not copied. */
  readonly fullGroups: Set<string>;
  /** A counter that rises with every change to the layout. */
  version = 0;
  private readonly byProperty = new Map<string, Slot[]>();
  private readonly columnsByGroup = new Map<string, Set<number>>();

  constructor({ types, slots, fullGroups }: SavedLayout = { types: [], slots: [], fullGroups: [] }) {
    this.types = types;
    this.fullGroups = new Set(fullGroups);
    for (const slot of slots) this.add(slot);
  }

  toJSON(): SavedLayout {
    return {
      types: this.types,
      slots: [...this.byProperty.values()].flat(),
      fullGroups: [...this.fullGroups],
    };
  }

  properties(): string[] {
    return [...this.byProperty.keys()];
  }

  groups(): string[] {
    return [...this.columnsByGroup.keys()];
  }

  slotsOf(property: string): readonly Slot[] {
    return this.byProperty.get(property) ?? [];
  }

  uses(group: string, column: number): boolean {
    return this.columnsByGroup.get(group)?.has(column) ?? false;
  }

  /**
   * Returns the column for a value, assigning one if necessary, or `NOT_COPIED`. A full group accepts no new property,
   * so that none of the properties that it does have is missing earlier values.
   */
  columnFor(group: string, property: string, kind: Kind | null): number {
    const slots = this.slotsOf(property);
    const known = slots.find((slot) => slot.group === group && slot.kind === kind);
    if (known) return known.column;
    const isNew = !slots.some((slot) => slot.group === group);
    if (isNew && this.fullGroups.has(group)) return NOT_COPIED;

    const column = kind === null ? NOT_COPIED : this.freeColumn(group, kind, slots);
    if (column === NOT_COPIED && kind !== null && isNew) this.fullGroups.add(group);
    else this.add({ group, property, kind, column });
    this.version++;
    return column;
  }

  /**
   * Picks a column of the right type that the group doesn't use yet. It prefers the property's column in another group,
   * then any column once there are `UNSHARED_COLUMNS`, and then a new one.
   */
  private freeColumn(group: string, kind: Kind, propertySlots: readonly Slot[]): number {
    const { types } = this;
    const isFree = (column: number): boolean => types[column] === KINDS[kind] && !this.uses(group, column);
    const sameProperty = propertySlots.find((slot) => slot.kind === kind && isFree(slot.column));
    if (sameProperty) return sameProperty.column;
    const shared = types.length < UNSHARED_COLUMNS ? -1 : types.findIndex((_, column) => isFree(column));
    if (shared >= 0) return shared;
    return types.length < MAX_COLUMNS ? types.push(KINDS[kind]) - 1 : NOT_COPIED;
  }

  private add(slot: Slot): void {
    if (!this.byProperty.has(slot.property)) this.byProperty.set(slot.property, []);
    this.byProperty.get(slot.property)!.push(slot);
    if (!this.columnsByGroup.has(slot.group)) this.columnsByGroup.set(slot.group, new Set());
    this.columnsByGroup.get(slot.group)!.add(slot.column);
  }
}
