import { InputError } from '../errors.js';
import { FORMATTED_ID, unformattedIds } from '../store/write/spreadsheet-ids.js';
import type { Staging } from '../store/write/staging.js';
import { quoted } from './records.js';

/** Matches an id that a spreadsheet has clearly formatted, such as `1,066`, `1066.00` or `="1067"`. */
const FORMATTED = new RegExp(FORMATTED_ID);
/**
 * Matches an id that may be either formatted or really written that way, such as `1.066`, `1 066` or `'1066`. Four
 * parts with points between them are an IP address, and don't match.
 */
const MAYBE_FORMATTED = /^(?:[1-9]\d{0,2}(?:(?:\.\d{3}){1,2}|(?:[\s'’]\d{3})+)|'\d+)$/;

/** A record with the id of a player or the tag of a clan. */
export interface Identified {
  playerId?: string;
  tag?: string;
}

/** Detects ids that a spreadsheet formatted as numbers. Left as it is, `1,066` would be another player than `1066`. */
export class FormattedIds {
  private formattedExample: string | undefined;
  private ambiguousExample: string | undefined;

  /** Remembers the first clearly formatted player id, and the first id or tag that may be formatted. */
  observe(records: readonly Identified[]): void {
    for (const { playerId, tag = '' } of records) {
      const id = playerId ?? tag;
      // A formatted id begins with a digit, an apostrophe or an equals sign, all of which sort before `>`.
      if (id > '>') continue;
      if (playerId !== undefined && FORMATTED.test(id)) this.formattedExample ??= id;
      else if (MAYBE_FORMATTED.test(id) || FORMATTED.test(id)) this.ambiguousExample ??= id;
    }
  }

  /** Throws if an id was clearly formatted. A vendor's ids are also in its links and profiles, which can't be restored. */
  refuse(): void {
    if (this.formattedExample === undefined) return;
    throw new InputError(
      `A spreadsheet changed the ids, such as ${quoted(this.formattedExample)}. Import the export as the vendor wrote it, or save the column as text.`,
    );
  }

  /** Removes the formatting from the staged player ids, and warns about the ids that `observe` found. */
  async restore<Row extends Identified>(
    staging: Staging<Row>,
    gameId: number | null,
    warn: (warning: string) => void,
  ): Promise<void> {
    if (this.ambiguousExample !== undefined)
      warn(
        `A spreadsheet may have changed the ids, such as ${quoted(this.ambiguousExample)}. They are kept as they are written. If it did, export the column as text.`,
      );
    if (this.formattedExample === undefined) return;
    const restored = await staging.revise('playerId', unformattedIds(await staging.incoming(), gameId));
    warn(
      `A spreadsheet changed the ids, such as ${quoted(this.formattedExample)}. ` +
        (restored > 0
          ? 'They are read without its formatting, except for any that the game already has as they are written.'
          : 'The game already has them as they are written, so they are left unchanged.'),
    );
  }
}
