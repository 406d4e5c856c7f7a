import { FORMATTED_ID, unformattedIds } from '../store/write/spreadsheet-ids.js';
import type { Staging } from '../store/write/staging.js';
import { quoted } from './records.js';

const FORMATTED = new RegExp(FORMATTED_ID);
/** `1.066` or `1 066` may as well be a code that is written so. Four parts with points are an address. */
const MAYBE_FORMATTED = /^(?:[1-9]\d{0,2}(?:(?:\.\d{3}){1,2}|(?:[\s'’]\d{3})+)|'\d+)$/;

/** A player's record, or a clan's. */
export interface Identified {
  playerId?: string;
  tag?: string;
}

/** Notices the ids that a spreadsheet has formatted as numbers, under which a player would be taken for a second one. */
export class FormattedIds {
  private formatted: string | undefined;
  private doubtful: string | undefined;

  see(records: readonly Identified[]): void {
    for (const { playerId, tag = '' } of records) {
      const id = playerId ?? tag;
      // Every such id begins with a digit, an apostrophe or an equals sign.
      if (id > '>') continue;
      if (playerId !== undefined && FORMATTED.test(id)) this.formatted ??= id;
      else if (MAYBE_FORMATTED.test(id) || FORMATTED.test(id)) this.doubtful ??= id;
    }
  }

  async restore<Row extends Identified>(
    staging: Staging<Row>,
    gameId: number | null,
    warn: (warning: string) => void,
  ): Promise<void> {
    if (this.doubtful !== undefined)
      warn(
        `A spreadsheet may have changed the ids, such as ${quoted(this.doubtful)}. They are kept as they are written. If it did, export the column as text.`,
      );
    if (this.formatted === undefined) return;
    const restored = await staging.revise('playerId', unformattedIds(await staging.incoming(), gameId));
    warn(
      `A spreadsheet changed the ids, such as ${quoted(this.formatted)}. ` +
        (restored > 0
          ? 'They are read without its formatting, but for any that the game already has as they are written.'
          : 'The game already has them as they are written, so they are kept so.'),
    );
  }
}
