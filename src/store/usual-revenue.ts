import sql from 'sql-template-tag';
import { currenciesMatching, currencyPropertyOf } from '../analytics/currencies.js';
import { looseName } from '../analytics/words.js';
import type { Game, MoneyUnit, RevenueKind, RevenueSetting } from '../entities/game.js';
import type { Json, Properties } from '../entities/json.js';
import { query, type Db } from './database.js';
import { eventsOf, expiredEventsAmong } from './revenue-settings.js';
import { summarisedEventNames } from './summaries/event-names.js';

const SAMPLED_EVENTS = 200;

/** The usual names of revenue events, as `looseName` spells them. */
const EVENTS: Record<RevenueKind, RegExp> = {
  PURCHASE:
    /^(?:(?:af|iap|inapp|ecommerce|playerrealmoney|realmoney)?purchased?|iap|payment|business|(?:order|purchase|payment|iap)(?:completed?|success))$/,
  AD: /^(?:(?:af)?adrevenue(?:paid)?|(?:ad)?impression|adpaid|ad(?:viewed|watched|shown))$/,
  REFUND: /^(?:(?:appstore|order|purchase|iap)?refund(?:ed)?|chargeback)$/,
};

/** The usual names of a revenue event's amount, best first, each with its unit unless that is whole units. */
const AMOUNTS: [name: RegExp, unit?: MoneyUnit][] = [
  [/^(?:(?:ad)?revenue|price|amount|(?:event)?value)(?:in)?usd$/],
  [/^(?:af|ad)?revenue$/],
  [/^total$/],
  [/^price$/],
  [/^value$/],
  [/^(?:refund)?amount$/],
  [/^(?:price|amount|revenue|value)(?:in|amount)?micros$/, 'MILLIONTHS'],
  [/^(?:price|amount|revenue)(?:in)?cents$|^ordertotal$|publisherrevenueusdcents$/, 'HUNDREDTHS'],
  // An eCPM is the revenue of a thousand impressions.
  [/^(?:ad)?ecpm(?:usd)?$/, 'THOUSANDTHS'],
];
/** An ad's `amount` is its reward, and no revenue. */
const AD_AMOUNT = /revenue|value|ecpm/;
const CURRENCY = /^(?:af|price|iso)?currency(?:code)?$/;
const ORDER_ID = /^(?:af)?(?:order|transaction)id$/;

/**
 * Firebase's SDK writes these events' amounts in millionths, and a game that logs them itself in whole units. Amounts that
 * are nearly all as large as this are millionths.
 */
const MIN_MILLIONTHS = new Map([
  ['ad_impression', 100],
  ['in_app_purchase', 490_000],
  ['app_store_refund', 490_000],
]);

/**
 * Finds the events that have the usual names of revenue events and of their amounts, and that the game could count: those
 * that it doesn't yet, and that have no expired rows.
 */
export async function findUsualRevenue(db: Db, game: Game): Promise<RevenueSetting[]> {
  const logged = (await summarisedEventNames(db, game.id)).filter((name) =>
    Object.values(EVENTS).some((usual) => usual.test(looseName(name))),
  );
  const except = [...eventsOf(game.revenueSettings), ...(await expiredEventsAmong(db, game, logged))];
  const names = logged.filter((name) => !except.includes(name)).sort();
  const settings: RevenueSetting[] = [];
  for (const [kind, usual] of Object.entries(EVENTS) as [RevenueKind, RegExp][]) {
    for (const event of names.filter((name) => usual.test(looseName(name)))) {
      const sample = await query<{ properties: Properties }>(
        db,
        sql`SELECT properties FROM events WHERE game_id = ${game.id} AND name = ${event} ORDER BY occurred_at DESC LIMIT ${SAMPLED_EVENTS}`,
      );
      const setting = settingOf(
        event,
        kind,
        sample.map(({ properties }) => properties),
      );
      if (setting) settings.push(likeItsPurchase(setting, [...game.revenueSettings, ...settings]));
    }
  }
  return settings;
}

/** Gives a refund the unit and the default currency of a purchase whose amount is in a property of the same name. */
function likeItsPurchase(setting: RevenueSetting, others: readonly RevenueSetting[]): RevenueSetting {
  const purchase = others.find(
    ({ kind, amountProperty }) => kind === 'PURCHASE' && amountProperty === setting.amountProperty,
  );
  if (setting.kind !== 'REFUND' || !purchase || MIN_MILLIONTHS.has(setting.event)) return setting;
  // Firebase's `refund` is in whole units, whatever its `in_app_purchase` is in.
  const unit = MIN_MILLIONTHS.has(purchase.event) ? setting.unit : purchase.unit;
  return { ...setting, unit, defaultCurrency: purchase.defaultCurrency ?? setting.defaultCurrency };
}

/** Works out a revenue setting from the properties of some events of one name. Undefined if they have no amount of real money. */
function settingOf(
  event: string,
  kind: RevenueKind,
  sample: readonly Properties[],
): RevenueSetting | undefined {
  const properties = [...new Set(sample.flatMap(Object.keys))].sort();
  const named = (usual: RegExp, among = properties): string | undefined =>
    among.find((name) => usual.test(looseName(name)));
  const candidates = properties.filter((name) => kind !== 'AD' || AD_AMOUNT.test(looseName(name)));
  const [usual, unit] = AMOUNTS.find(([name]) => named(name, candidates)) ?? [];
  const currencies = [...new Set(sample.flatMap((each) => each[named(CURRENCY) ?? ''] ?? []))];
  const isVirtual = named(/^virtualcurrency/) ?? (currencies.length > 0 && !currencies.some(isRealCurrency));
  if (!usual || isVirtual) return undefined;

  const amountProperty = named(usual, candidates)!;
  const isInDollars = /usd|^ordertotal$/.test(looseName(amountProperty));
  const amounts = sample.map((each) => Math.abs(Number(each[amountProperty]))).filter((amount) => amount > 0);
  const large = amounts.filter(
    (amount) => Number.isInteger(amount) && amount >= (MIN_MILLIONTHS.get(event) ?? Infinity),
  );
  return {
    event,
    kind,
    amountProperty,
    // An amount in dollars is in them whatever currency the player paid in.
    currencyProperty: isInDollars ? currencyPropertyOf(amountProperty) : (named(CURRENCY) ?? 'currency'),
    // Ad mediators pay in dollars, and Segment and AppsFlyer assume them.
    defaultCurrency: isInDollars || kind === 'AD' || /^(?:Order |af_)/.test(event) ? 'USD' : null,
    // GameAnalytics' purchases are in hundredths.
    unit:
      unit ??
      (large.length > 0.9 * amounts.length ? 'MILLIONTHS' : event === 'business' ? 'HUNDREDTHS' : 'MAJOR'),
    // An order may be refunded in several parts.
    orderIdProperty: (kind === 'PURCHASE' ? named(ORDER_ID) : null) ?? null,
  };
}

function isRealCurrency(value: Json): boolean {
  return (
    typeof value === 'string' &&
    currenciesMatching((spelling) => spelling.toUpperCase() === value.trim().toUpperCase()).length > 0
  );
}
