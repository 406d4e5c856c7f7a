import { distance } from 'fastest-levenshtein';
import { isProperty, PREFIX_FIELDS } from '../entities/built-in-fields.js';
import { InputError } from '../errors.js';
import type { Fields } from './fields.js';

const normalise = (name: string): string => name.toLowerCase().replace(/[ _]/g, '');

/**
 * Throws for a name that looks like a typo of a built-in field, such as `$activDays`, which would otherwise match nobody.
 * SDKs send properties that begin with `$` too, and `$plan` is just as near to `$clan`, so a name is allowed if `exists`
 * finds a property of that name.
 */
export async function refuseMisspelledFields(
  { builtIn }: Pick<Fields, 'builtIn'>,
  names: readonly string[],
  exists: (property: string) => Promise<boolean>,
): Promise<void> {
  for (const name of new Set(names.filter((each) => each.startsWith('$') && isProperty(each)))) {
    const argument = /:.*/s.exec(name)?.[0] ?? '';
    const stem = normalise(name.slice(0, name.length - argument.length));
    const known = argument ? PREFIX_FIELDS : Object.keys(builtIn ?? {});
    const meant = known.find((field) => distance(stem, normalise(field)) <= (field.length > 5 ? 2 : 1));
    if (meant !== undefined && !(await exists(name)))
      throw new InputError(`There is no field ${JSON.stringify(name)}. Did you mean "${meant}${argument}"?`);
  }
}
