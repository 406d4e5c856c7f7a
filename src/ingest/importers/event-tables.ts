import { InputError } from '../../errors.js';
import type { Spellings } from '../field-mapping.js';
import { looseName, quoted } from '../records.js';
import type { FileLayout } from './importer.js';

/*
 * Public game data sets often have a table for each kind of event, such as `uid;reg_ts` beside `uid;auth_ts`. The header of
 * the time column then says what happened.
 */

/** The usual headers of the time column, by the name that the table's events get. */
const PLAY = {
  login: 'authts authtime authdate logints logintime logindate loginat logindatetime logintimestamp',
  session: 'sessionstart sessionstarttime sessionstarttimestamp sessiondate sessiontime sessionts',
  activity: 'activitydate activitytime activedate playdate playedon',
  purchase:
    'purchasets purchasetime purchasedate purchasedat paymenttime paymentdate transactiontime transactiondate',
};

/** Likewise for tables of new players. Other tables may repeat such a column in each of a player's rows. */
const START = {
  registration:
    'regts regtime regdate registrationts registrationtime registrationdate registeredat registertime signupts signuptime signupdate',
  install: 'installts installtime installdate installedat installtimestamp',
};

/** The headers that are taken for an event's time if a file has none of the usual ones. */
export const TIMES_OF_TABLES: Spellings = [
  'eventts clientts clienttime servertime logtime logdate',
  Object.values(PLAY).join(' '),
  Object.values(START).join(' '),
];

/**
 * Returns the event that the header of a file's time column names, if it names one: `login` for `auth_ts`. Throws if that is
 * a player's start while the rows name other events, which would all be put at that time.
 */
export function eventOfTable({
  columns: { time = '', event },
}: FileLayout<'time' | 'event'>): string | undefined {
  const namedIn = (headers: Record<string, string>): string | undefined =>
    Object.keys(headers).find((name) => headers[name]!.split(' ').includes(looseName(time)));
  if (namedIn(START) && event !== undefined) {
    throw new InputError(
      `No column looks like the time, except ${quoted(time)}, which seems to be when the player started. Name it with --column time=<header>.`,
    );
  }
  return namedIn(PLAY) ?? namedIn(START);
}
