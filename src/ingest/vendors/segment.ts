import type { RevenueSetting } from '../../entities/game.js';
import type { Properties } from '../../entities/json.js';
import { eventIn, MESSAGE_TYPES, messageType, senderOf, traitsIn } from '../tracking/segment.js';
import { UTC } from '../values/zone-clock.js';
import { eventOf, idOf } from './message-parts.js';
import { isBlank, objectIn } from './nested-values.js';
import type { Vendor, VendorMessage } from './vendor.js';

/** The columns that may date a message, best first. Segment has already corrected `timestamp` for the device's clock. */
const TIMES = ['timestamp', 'originalTimestamp', 'receivedAt'];

/** The ways in which Segment's specification writes a purchase. It takes one without a currency to be in dollars. */
const ORDERS = ['revenue', 'total'].map((amountProperty): RevenueSetting => ({
  event: 'Order Completed',
  amountProperty,
  currencyProperty: 'currency',
  defaultCurrency: 'USD',
  unit: 'MAJOR',
}));

/** The archives of Segment's messages that its S3 and Cloud Storage destinations write. */
export const segment: Vendor = {
  format: 'segment',
  name: 'Segment',
  bookkeeping: [
    'originalTimestamp',
    'receivedAt',
    'sentAt',
    'anonymousId',
    'context.ip',
    'context.library.name',
  ],
  textColumns: [
    ...TIMES,
    'type',
    'event',
    'name',
    'messageId',
    'userId',
    'previousId',
    'groupId',
    'context.app.build',
  ],
  forms: [
    {
      columns: ['type', 'messageId'],
      marks: [
        'anonymousId',
        'previousId',
        'groupId',
        'originalTimestamp',
        'receivedAt',
        'sentAt',
        'context',
        'properties',
        'traits',
      ],
      confirms: ({ type }) => MESSAGE_TYPES.some((known) => known === type),
    },
  ],

  read(row, file) {
    const type = messageType(row.type);
    const context = objectIn('context', row.context);
    const given: Properties = {
      userId: idOf('userId', row.userId),
      anonymousId: idOf('anonymousId', row.anonymousId),
      previousId: idOf('previousId', row.previousId),
      groupId: idOf('groupId', row.groupId),
      event: row.event ?? null,
      name: row.name ?? null,
      properties: objectIn('properties', row.properties),
      traits: isBlank(row.traits) ? null : objectIn('traits', row.traits),
      context,
    };
    const column = TIMES.find((each) => !isBlank(row[each])) ?? 'timestamp';
    const message: VendorMessage = { ...senderOf(given, type), at: file.time(column, row[column]) };

    if (type === 'identify' || type === 'group') {
      // Only a file with the same columns in every row gives these an `event`. There, a null trait is one that wasn't sent.
      message.traits = traitsIn(given, type, { clock: UTC, keepsNull: row.event === undefined });
      return message;
    }
    // Segment's audiences send events such as `Audience Entered` for players who are away.
    if (type === 'alias' || context.personas != null) return message;

    const { name, properties } = eventIn(given, type);
    message.event = eventOf(message, name, properties, idOf('messageId', row.messageId));
    if (name === 'Application Installed')
      message.traits = { name: null, installedAt: message.at, properties: {} };
    message.revenue = ORDERS.find(
      ({ event, amountProperty }) => name === event && amountProperty in properties,
    );
    return message;
  },
};
