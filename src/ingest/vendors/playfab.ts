import type { RevenueSetting } from '../../entities/game.js';
import type { Properties } from '../../entities/json.js';
import { checkKey, quoted, RecordError } from '../records.js';
import { eventOf, idOf, messageFrom, traitsOf } from './message-parts.js';
import { objectIn } from './nested-values.js';
import { PropertyCopier } from './property-copier.js';
import type { Vendor } from './vendor.js';

/** Events that PlayFab or the studio causes, whether or not the player is there. */
const NO_ACTIVITY = new Set([
  ...['player_created', 'entity_created', 'player_removed_title', 'player_data_exported'],
  ...['player_banned', 'player_reported_as_abusive', 'player_tag_added', 'player_tag_removed'],
  ...['player_action_executed', 'player_triggered_action_executed_cloudscript'],
  ...['player_ranked_on_leaderboard_version', 'player_ad_campaign_attribution'],
  ...['player_password_reset_link_sent', 'sent_email', 'sent_push_notification'],
]);

/** The entity types whose id is a player's own, and those that are not players. */
const ACCOUNT_TYPES = new Set(['player', 'master_player_account', 'external']);
const OTHER_TYPES = new Set(['title', 'group', 'namespace', 'studio', 'partner', 'game_server', 'service']);

const BOOKKEEPING = [
  'EventNamespace',
  'FullName_Namespace',
  'FullName.Namespace',
  'SchemaVersion',
  'EntityLineage_title',
];
const FIELDS = ['EventName', 'EventId', 'EntityId', 'EntityType', 'Timestamp'];
const V2_FIELDS = ['Id', 'FullName.Name', 'Entity.Id', 'Entity.Type', 'EntityLineage.master_player_account'];
const EVENT_COLUMNS = [...FIELDS, ...V2_FIELDS, 'PlayerId', 'TitleId', 'EntityLineage.MasterPlayerAccountId'];
const PERSONAL = ['PlatformUserId', 'PlatformUserName', 'Email', 'Location.Latitude', 'Location.Longitude'];

const v1Properties = new PropertyCopier({
  omit: [
    ...[...BOOKKEEPING, ...FIELDS, ...PERSONAL, 'TitleId', 'Source', 'SourceType', 'History', 'Reserved'],
    ...['EntityChain', 'EntityLineage*', 'Entity_*', 'FullName_*', 'PlayFabEnvironment'],
  ],
});
const v2Properties = new PropertyCopier({ omit: PERSONAL });

const PURCHASE: RevenueSetting = {
  event: 'player_realmoney_purchase',
  amountProperty: 'OrderTotal',
  // No event has this property. `TransactionCurrency` is the currency of `TransactionTotal`, and never of `OrderTotal`.
  currencyProperty: 'OrderCurrency',
  defaultCurrency: 'USD',
  unit: 'HUNDREDTHS',
};

/** PlayFab's events in either schema, alone or as the `EventData` of a row of its `events.all` table. */
export const playFab: Vendor = {
  format: 'playfab',
  name: 'PlayFab',
  bookkeeping: BOOKKEEPING,
  textColumns: [
    ...[
      'FullName_Name',
      'Entity_Id',
      'Entity_Type',
      'EntityLineage_master_player_account',
      'EntityLineage_title_player_account',
    ],
    ...EVENT_COLUMNS.flatMap((name) => [name, `EventData.${name}`]),
  ],
  forms: [
    { columns: ['EventName', 'EntityId', 'Timestamp'], marks: ['EventNamespace'] },
    { columns: ['Timestamp', 'FullName.Name', 'Entity.Id'], marks: ['FullName.Namespace', 'Payload'] },
    {
      columns: ['FullName_Name', 'Timestamp'],
      marks: ['EventData', 'Entity_Id', 'EntityLineage_master_player_account'],
    },
    {
      columns: ['EventData', 'EventData.Timestamp'],
      marks: ['EventData.EventNamespace', 'EventData.FullName.Namespace'],
    },
  ],

  read(row, file) {
    const isWrapped = row.EventData != null && (row.FullName_Name != null || row.EventName == null);
    const event = isWrapped ? objectIn('EventData', row.EventData) : row;
    const isV2 = event.EventName == null && event.FullName != null;
    const name = checkKey(
      "event's name",
      row.FullName_Name ?? (isV2 ? objectIn('FullName', event.FullName).Name : event.EventName),
    );
    const ids = NO_ACTIVITY.has(name) ? undefined : idsOf(row, event, isV2);
    if (!ids) return undefined;
    const at = row.Timestamp
      ? file.time('Timestamp', row.Timestamp)
      : file.time('EventData.Timestamp', event.Timestamp);
    const message = messageFrom(...ids, at);

    const properties = isV2
      ? v2Properties.copy(objectIn('Payload', event.Payload))
      : v1Properties.copy(event);
    message.event = eventOf(
      message,
      name,
      properties,
      idOf('EventId', row.EventId ?? (isV2 ? event.Id : event.EventId)),
    );
    message.traits = traitsOf(
      {},
      { country: properties['Location.CountryCode'], installedAt: name === 'player_added_title' ? at : null },
    );

    if (name !== PURCHASE.event) return message;
    file.warn("PlayFab's OrderTotal is taken to be in US cents, which is PlayFab's default.");
    message.revenue = PURCHASE;
    return message;
  },
};

/**
 * Returns a row's master account and title account, or undefined if it is about a title or a group. The title account is
 * merged like a device, so that a row which has only that id still finds its player.
 */
function idsOf(
  row: Properties,
  event: Properties,
  isV2: boolean,
): [master: string | null, title: string | null] | undefined {
  const entity = isV2 ? objectIn('Entity', event.Entity) : { Id: event.EntityId, Type: event.EntityType };
  const lineage = objectIn('EntityLineage', event.EntityLineage);
  const type = checkKey('entity type', row.Entity_Type ?? entity.Type ?? 'player').toLowerCase();
  if (OTHER_TYPES.has(type)) return undefined;
  const id = idOf('entity id', row.Entity_Id ?? entity.Id);
  const master = idOf(
    'master account',
    row.EntityLineage_master_player_account ?? lineage.master_player_account ?? lineage.MasterPlayerAccountId,
  );
  if (type === 'character') return [master ?? idOf('PlayerId', event.PlayerId), null];
  if (type === 'title_player_account') return [master, id];
  if (ACCOUNT_TYPES.has(type)) return [master ?? id, null];
  throw new RecordError(
    `The entity type ${quoted(type)} is not one of PlayFab's own, so it names no player.`,
  );
}
