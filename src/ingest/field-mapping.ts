import { InputError } from '../errors.js';
import { looseName, quoted } from './records.js';

/**
 * The usual column headers for a field, as `looseName` normalises them. Each string is a tier of headers separated by
 * spaces, best tier first. The first tier with a match decides. If two columns match that tier, the user must choose.
 */
export type Spellings = readonly string[];

/** The usual headers of the column that holds the player's id. */
export const PLAYER_SPELLINGS: Spellings = [
  'playerid playertag userid',
  'player user uid distinctid accountid',
  'tag userpseudoid deviceid',
  'customerid visitorid clientid installid installationid anonymousid',
  'username device account',
];

/** Matches `device` and `account`, which may hold a phone model or an account type instead of a player's id. */
const AMBIGUOUS_PLAYER_HEADER = /^(device|account)$/;

/**
 * Matches the prefix of a property bag (an object that holds a record's custom properties), such as `properties.` in
 * `properties.level`. The prefix is dropped, so that property is stored as `level`.
 */
export const PROPERTY_BAG_PREFIX =
  /^(?:properties|attributes|traits|event_properties|event_params|event_json)(?:\.|$)/i;

export interface FieldSpec {
  spellings: Spellings;
  isRequired?: boolean;
  /** For an optional field, how many tiers of `spellings` are also searched for in a property bag. None by default. */
  tiersInBag?: number;
  /** Less certain headers, which are tried only if `spellings` match nothing, even in a property bag. */
  lastResort?: Spellings;
}

/** The header that the user chose for each field with `--column field=header`. An empty one means "no such column". */
export type ColumnChoices = Readonly<Partial<Record<string, string>>>;

/** Finds which of a source's columns holds each field that an importer needs. */
export class FieldMapping<Field extends string> {
  /** The flag or setting with which the user chooses columns, for use in messages. */
  readonly option: string;
  /** The fields that may be absent even if required or chosen, because the source has a default for them. */
  private readonly optional: Field[];
  readonly fields: Field[];

  constructor(
    private readonly specs: Readonly<Record<Field, FieldSpec>>,
    private readonly choices: ColumnChoices,
    { option = '--column', optional = [] }: { option?: string; optional?: NoInfer<Field>[] } = {},
  ) {
    this.option = option;
    this.optional = optional;
    this.fields = Object.keys(specs) as Field[];
    const unknown = Object.keys(choices).find((field) => !Object.hasOwn(specs, field));
    if (unknown !== undefined) {
      throw new InputError(
        `${option} has no field ${quoted(unknown)} here. The fields are ${this.fields.join(', ')}.`,
      );
    }
  }

  /** Counts the fields that have at least one candidate among these column names. */
  readonly countKnownFields = (names: readonly string[]): number =>
    this.fields.filter((field) => this.candidates(field, names).length > 0).length;

  /** Whether any of these columns could be the first field, which identifies the record's player or clan. */
  readonly hasKey = (names: readonly string[]): boolean => this.candidates(this.fields[0]!, names).length > 0;

  /** Returns the column for each field that has one. Throws if a field is ambiguous, or is required and missing. */
  resolve(names: readonly string[], warn: (warning: string) => void): Partial<Record<Field, string>> {
    const columns: Partial<Record<Field, string>> = {};
    const listed = (): string => names.filter(Boolean).slice(0, 30).map(quoted).join(', ');

    // A column that the user has given to one field is no candidate for another.
    for (const field of this.fields.toSorted(
      (a, b) => Number(b in this.choices) - Number(a in this.choices),
    )) {
      const chosen = this.choices[field];
      const taken: (string | undefined)[] = Object.values(columns);
      const found = this.candidates(field, chosen ? names : names.filter((name) => !taken.includes(name)));
      const option = `${this.option} ${field}=<header>`;
      if (found.length > 1) {
        throw new InputError(
          `Both ${found.map(quoted).join(' and ')} could be the ${field} column. Choose with ${option}.`,
        );
      }
      if (found.length === 0 && this.optional.includes(field)) continue;
      if (found.length === 0 && chosen) {
        throw new InputError(
          `There is no column ${quoted(chosen)} for ${this.option} ${field}. The columns are ${listed()}.`,
        );
      }
      if (found.length === 0 && this.specs[field].isRequired) {
        throw new InputError(
          `No column looks like the ${field}. Name it with ${option}. The columns are ${listed()}.`,
        );
      }
      // Finds another id column that could be the player's, such as `gamer_id` but not `session_id` or `uuid`.
      const otherIdColumn = names.find(
        (name) => looseName(name).endsWith('id') && !/event|session|message|insert|^(uu)?id$/i.test(name),
      );
      if (
        field === 'player' &&
        !chosen &&
        otherIdColumn &&
        AMBIGUOUS_PLAYER_HEADER.test(looseName(found[0] ?? ''))
      ) {
        warn(
          `The player is taken from ${quoted(found[0])}. If it is in ${quoted(otherIdColumn)}, pass ${option}.`,
        );
      }
      if (found.length === 1) columns[field] = found[0];
    }
    return columns;
  }

  /** Returns the columns that could hold a field: the user's choice, or the matches of the best tier that has any. */
  private candidates(field: Field, names: readonly string[]): string[] {
    const chosen = this.choices[field];
    if (chosen === '') return [];
    if (chosen !== undefined && names.includes(chosen)) return [chosen];
    // Some exports keep even the player and the time among the properties.
    const tiers = chosen === undefined ? this.specs[field].spellings : [looseName(chosen)];
    const isNeeded = this.specs[field].isRequired === true && !this.optional.includes(field);
    const tiersInBag = tiers.slice(0, isNeeded ? undefined : (this.specs[field].tiersInBag ?? 0));
    const searches = [
      [tiers, names.map(looseName)],
      [tiersInBag, names.map((name) => looseName(name.replace(PROPERTY_BAG_PREFIX, '')))],
      [chosen === undefined ? (this.specs[field].lastResort ?? []) : [], names.map(looseName)],
    ] as const;
    for (const [searched, loose] of searches) {
      for (const tier of searched) {
        const spellings = tier.split(' ');
        const found = names.filter((_, index) => loose[index] && spellings.includes(loose[index]));
        if (found.length > 0) return found;
      }
    }
    return [];
  }
}
