import { InputError } from '../errors.js';
import { looseName, quoted } from './records.js';

/**
 * The usual headers for a field, as `looseName` spells them, in tiers. The first tier that a source has
 * decides; two headers of that tier are a doubt for the user to settle.
 */
export type Spellings = readonly string[];

export const PLAYER: Spellings = [
  'playerid playertag userid',
  'player user uid distinctid accountid',
  'tag userpseudoid deviceid',
  'customerid visitorid clientid installid installationid anonymousid',
  'username device account',
];

/** Columns of these names may as well hold a model of phone or a kind of account. */
const WEAK_PLAYER = /^(device|account)$/;

/** What is under one of these is a property by its own name: `properties.level` is `level`. */
export const BAG = /^(?:properties|attributes|traits|event_properties|event_params|event_json)(?:\.|$)/i;

export interface FieldSpec {
  spellings: Spellings;
  isRequired?: boolean;
  /** How many tiers are sure enough to be taken from among the properties, where the source can do without the field. */
  tiersInBag?: number;
}

/** From `--column field=header`. An empty header says that the source has no such field. */
export type ColumnChoices = Readonly<Partial<Record<string, string>>>;

/** Finds which of a source's columns holds each field that an importer needs. */
export class FieldMapping<Field extends string> {
  /** Where the user chooses columns, as messages name it. */
  readonly option: string;
  /** The fields for which the source has something to fall back on. */
  private readonly optional: Field[];
  private readonly fields: Field[];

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

  readonly countKnownFields = (names: readonly string[]): number =>
    this.fields.filter((field) => this.candidates(field, names).length > 0).length;

  /** The first field is the one that says whose record it is. */
  readonly hasKey = (names: readonly string[]): boolean => this.candidates(this.fields[0]!, names).length > 0;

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
      const rival = names.find(
        (name) => looseName(name).endsWith('id') && !/event|session|message|insert|^(uu)?id$/i.test(name),
      );
      if (field === 'player' && !chosen && rival && WEAK_PLAYER.test(looseName(found[0] ?? ''))) {
        warn(`The player is taken from ${quoted(found[0])}. If it is in ${quoted(rival)}, pass ${option}.`);
      }
      if (found.length === 1) columns[field] = found[0];
    }
    return columns;
  }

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
      [tiersInBag, names.map((name) => looseName(name.replace(BAG, '')))],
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
