/**
 * The kinds of value that are stored apart, with their columns' types. `integer` has up to 12 digits. `decimal` has up to
 * 9 and 6, so that it converts to a double exactly, and doesn't end in 0. Any other `number` keeps its text.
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

/** Up to here each property has a column to itself, which is the quickest to read. Beyond, event names share columns. */
const UNSHARED_COLUMNS = 64;
export const MAX_COLUMNS = 200;

/** The column of a value that is not copied. */
export const NOT_COPIED = -1;

/** Where the values of one kind are, for one property of one group of rows. Events are grouped by name. */
export interface Slot {
  group: string;
  property: string;
  /** Null marks a property with a value that is too long to copy. */
  kind: Kind | null;
  column: number;
}

export interface SavedLayout {
  types: string[];
  slots: Slot[];
  fullGroups: string[];
}

/** Which of a table's columns `v0`, `v1`... hold which properties. It only grows. Users' names never become identifiers. */
export class Layout {
  /** By column. */
  readonly types: string[];
  /** Groups that have met a property for which there was no column. */
  readonly fullGroups: Set<string>;
  /** Rises with every change. */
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

  /** Finds a value's column, or assigns one. A full group takes no new property, so that all of those it has are whole. */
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

  private freeColumn(group: string, kind: Kind, siblings: readonly Slot[]): number {
    const { types } = this;
    const isFree = (column: number): boolean => types[column] === KINDS[kind] && !this.uses(group, column);
    const usual = siblings.find((slot) => slot.kind === kind && isFree(slot.column));
    if (usual) return usual.column;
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
